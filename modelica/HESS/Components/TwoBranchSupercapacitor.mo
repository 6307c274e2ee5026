within HESS.Components;
model TwoBranchSupercapacitor "Supercapacitor with a slow branch, under a given current"
  extends HESS.Components.Bank(redeclare model Cells = HESS.Supercapacitors.TwoBranch, i(start=15));
  annotation (
    experiment(StopTime=60, Interval=0.1, Tolerance=1e-6),
    Icon(graphics={
      Rectangle(extent={{-60,40},{60,26}}, lineColor={0,0,0}, fillColor={0,0,0}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-60,4},{60,-10}}, lineColor={0,0,0}, fillColor={0,0,0}, fillPattern=FillPattern.Solid),
      Text(extent={{-95,-55},{95,-90}}, textString="2 RC")}),
    Documentation(info="<html>
<p>A bank of <a href=\"modelica://HESS.Supercapacitors.TwoBranch\">TwoBranch</a> cells. By default it is one cell, discharged at 15 A.</p>
</html>"));
end TwoBranchSupercapacitor;
