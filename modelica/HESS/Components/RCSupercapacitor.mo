within HESS.Components;
model RCSupercapacitor "Supercapacitor with constant capacitance, under a given current"
  extends HESS.Components.Bank(redeclare model Cells = HESS.Supercapacitors.SeriesRC, i(start=60));
  annotation (
    experiment(StopTime=60, Interval=0.1, Tolerance=1e-6),
    Documentation(info="<html>
<p>A bank of <a href=\"modelica://HESS.Supercapacitors.SeriesRC\">SeriesRC</a> cells. By default it is one cell, discharged at 60 A.</p>
</html>"));
end RCSupercapacitor;
