within HESS.Electrical;
model PowerSource "Feeds a given power into a bus"
  extends HESS.BaseClasses.OnePort;
  HESS.Interfaces.RealInput P(unit="W") "Power fed in; negative for a load"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
equation
  v*p.i = -P;
  annotation (
    Icon(graphics={
      Ellipse(extent={{-55,55},{55,-55}}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{0,90},{0,55}}, color={0,0,255}), Line(points={{0,-55},{0,-90}}, color={0,0,255}),
      Line(points={{-100,0},{-55,0}}, color={0,0,127}), Text(extent={{-35,35},{35,-35}}, textString="P")}),
    Documentation(info="<html>
<p>A generator with its own converter. Another component must hold the bus voltage above zero.</p>
</html>"));
end PowerSource;
