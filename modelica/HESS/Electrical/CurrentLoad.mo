within HESS.Electrical;
model CurrentLoad "Draws a given current"
  extends HESS.BaseClasses.OnePort;
  HESS.Interfaces.RealInput i(unit="A") "Current drawn; negative to charge a bank"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
equation
  p.i = i;
  annotation (
    Icon(graphics={
      Ellipse(extent={{-55,55},{55,-55}}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{0,90},{0,55}}, color={0,0,255}), Line(points={{0,-55},{0,-90}}, color={0,0,255}),
      Line(points={{-100,0},{-55,0}}, color={0,0,127}), Text(extent={{-35,35},{35,-35}}, textString="I")}),
    Documentation(info="<html>
<p>A cell tester without cut-off voltages.</p>
</html>"));
end CurrentLoad;
