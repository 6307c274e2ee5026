within HESS.Data;
record TwoBranchCell "Values of a two-branch supercapacitor"
  extends HESS.BaseClasses.SupercapacitorCell;
  parameter HESS.Units.Resistance R1(min=0) "Series resistance";
  parameter HESS.Units.Capacitance C0(min=0) "Main capacitance at zero voltage";
  parameter Real Cv(unit="F/V", min=0) "Growth of the main differential capacitance with voltage";
  parameter HESS.Units.Resistance R2(min=0) "Resistance of the slow branch";
  parameter HESS.Units.Capacitance C2(min=0) "Capacitance of the slow branch";
  parameter HESS.Units.Resistance RLeak(min=0) "Leakage resistance";
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>For <a href=\"modelica://HESS.Supercapacitors.TwoBranch\">TwoBranch</a>.</p>
</html>"));
end TwoBranchCell;
