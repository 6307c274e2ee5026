within HESS.BaseClasses;
partial model PartialSource "A generator with an energy meter"
  HESS.Interfaces.RealOutput P(unit="W") "Electrical power"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
  output HESS.Units.Energy E(start=0, fixed=true, nominal=1e6) "Energy since the start";
equation
  der(E) = P;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{85,0},{100,0}}, color={0,0,127}),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>pyhess takes the mean power over a step from the meter.</p>
</html>"));
end PartialSource;
