within HESS.BaseClasses;
partial model PartialBattery "Charge counting, and the behaviour beyond empty and full"
  extends HESS.BaseClasses.PartialBank(final ECellRated=QCell*vCellNominal, final health=1 - capacityLoss,
    TDischargeMin=253.15, TDischargeMax=333.15, TChargeMin=273.15, TChargeMax=318.15);
  parameter HESS.Units.PerUnit capacityLoss(min=0, max=0.9) = 0 "Lost to aging before the run; the resistance rises alike";
  parameter HESS.Units.Charge QCell "Rated charge of one cell";
protected
  constant HESS.Units.PerUnit overrun = 0.02 "Share of the rated charge that moves the voltage by vNominal beyond the ends";
  HESS.Units.PerUnit socInRange "State of charge, held between 0 and 1";
  HESS.Units.Voltage vRest "Voltage of one cell at rest at socInRange";
  HESS.Units.Voltage vBeyond "Added voltage beyond empty or full";
  HESS.Units.Energy EInRange "Energy in one cell at socInRange";
initial equation
  soc = socStart;
equation
  QCell*der(soc) = -iCell;
  socInRange = min(max(soc, 0), 1);
  vBeyond = vCellNominal*(soc - socInRange)/overrun;
  ECell = EInRange + QCell*(soc - socInRange)*(vRest + vBeyond/2);
  annotation (
    Icon(graphics={
      Line(points={{-62,12},{62,12}}, thickness=0.5), Line(points={{-28,-12},{28,-12}}, thickness=1)}),
    Documentation(info="<html>
<p>The rated energy is the rated charge times the nominal voltage.</p>
<p>Driven past empty or full, a cell acts as a small capacitor. Its voltage collapses or climbs quickly,
so an unprotected bank cannot deliver energy without end.</p>
</html>"));
end PartialBattery;
