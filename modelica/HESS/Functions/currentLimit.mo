within HESS.Functions;
function currentLimit "The tightest of a bank's limits in one direction"
  extends HESS.Icons.Function;
  input HESS.Units.Current iMax "The cells' own limit";
  input HESS.Units.Voltage headroom "From the source voltage to the terminal voltage's limit";
  input HESS.Units.Resistance R "Series resistance";
  input HESS.Units.Current iTaper "What the charge that is left allows";
  output HESS.Units.Current i "Limit";
algorithm
  i := max(0, min(min(iMax, iTaper), headroom/max(R, 1e-6)));
  annotation (
    Documentation(info="<html>
<p>Never below zero.</p>
</html>"));
end currentLimit;
