within HESS.Components;
model ShepherdBattery "Lithium-ion battery by Shepherd's equation, under a given current"
  extends HESS.Components.Bank(redeclare model Cells = HESS.Batteries.Shepherd, i(start=2.05));
  annotation (
    experiment(StopTime=2400, Interval=4, Tolerance=1e-6),
    Documentation(info="<html>
<p>A bank of <a href=\"modelica://HESS.Batteries.Shepherd\">Shepherd</a> cells. By default it is one cell, discharged at 2.05 A.</p>
</html>"));
end ShepherdBattery;
