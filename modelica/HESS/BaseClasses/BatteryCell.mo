within HESS.BaseClasses;
record BatteryCell "Ratings of any battery cell"
  extends HESS.BaseClasses.Cell;
  parameter HESS.Units.Charge Q(min=0) "Rated charge";
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>1 Ah is 3600 C.</p>
</html>"));
end BatteryCell;
