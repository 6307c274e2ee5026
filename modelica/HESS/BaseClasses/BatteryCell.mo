within HESS.BaseClasses;
record BatteryCell "Ratings of any battery cell"
  extends HESS.BaseClasses.Cell(TDischargeMin=253.15, TDischargeMax=333.15, TChargeMin=273.15, TChargeMax=318.15);
  parameter HESS.Units.Charge Q(min=0) "Rated charge";
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>1 Ah is 3600 C.</p>
</html>"));
end BatteryCell;
