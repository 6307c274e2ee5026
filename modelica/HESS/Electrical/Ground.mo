within HESS.Electrical;
model Ground "Zero potential"
  HESS.Interfaces.PositivePin p "Pin held at zero"
    annotation (Placement(transformation(origin={0,100}, extent={{-10,-10},{10,10}})));
equation
  p.v = 0;
  annotation (
    Icon(graphics={
      Line(points={{0,90},{0,30}}, color={0,0,255}), Line(points={{-60,30},{60,30}}, color={0,0,255}),
      Line(points={{-40,5},{40,5}}, color={0,0,255}), Line(points={{-20,-20},{20,-20}}, color={0,0,255})}),
    Documentation(info="<html><p>Every circuit needs one.</p></html>"));
end Ground;
