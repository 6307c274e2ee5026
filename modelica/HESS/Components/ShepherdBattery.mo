within HESS.Components;
model ShepherdBattery "Lithium-ion battery by Shepherd's equation, under a given current"
  extends HESS.Components.Bank(redeclare model Cells = HESS.Batteries.Shepherd, i(start=2.05));
  annotation (
    experiment(StopTime=2400, Interval=4, Tolerance=1e-6),
    Icon(graphics={
      Rectangle(extent={{-70,40},{70,32}}, lineColor={0,0,0}, fillColor={0,0,0}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-32,12},{32,-10}}, lineColor={0,0,0}, fillColor={0,0,0}, fillPattern=FillPattern.Solid),
      Text(extent={{-95,-55},{95,-90}}, textString="Shepherd")}),
    Documentation(info="<html>
<p>A bank of <a href=\"modelica://HESS.Batteries.Shepherd\">Shepherd</a> cells. By default it is one cell, discharged at 2.05 A.</p>
</html>"));
end ShepherdBattery;
