within HESS.Functions;
function currentForPower "Current that takes a power from a source behind a resistance"
  extends HESS.Icons.Function;
  input HESS.Units.Power P "Power at the terminals, negative to charge";
  input HESS.Units.Voltage v "Source voltage";
  input HESS.Units.Resistance R "Series resistance";
  output HESS.Units.Current i "Discharge current";
algorithm
  i := 2*P/max(v + sqrt(max(v^2 - 4*R*P, 0)), 1e-100);
  annotation (Documentation(info="<html>
<p>The smaller root of P = (v &minus; R i) i, in a form that also holds for R = 0.</p>
</html>"));
end currentForPower;
