within HESS.Batteries;
model Table "Tabulated voltage and resistance, separate for charge and discharge"
  extends HESS.BaseClasses.PartialBattery(
    final vCellNominal=cell.vNominal, final vCellMin=cell.vMin, final vCellMax=cell.vMax,
    final iCellDischargeMax=cell.iDischargeMax, final iCellChargeMax=cell.iChargeMax,
    final iCellContinuous=cell.iContinuous, final tauContinuous=cell.tauContinuous,
    final TDischargeMin=cell.TDischargeMin, final TDischargeMax=cell.TDischargeMax,
    final TChargeMin=cell.TChargeMin, final TChargeMax=cell.TChargeMax,
    final activatedShare=cell.activatedShare, final TActivation=cell.TActivation,
    final RThermal=cell.RThermal, final CThermal=cell.CThermal,
    final QCell=cell.Q);
  replaceable parameter HESS.Data.US26650 cell constrainedby HESS.Data.TableCell "Values of one cell; US26650 by default"
    annotation (choicesAllMatching=true, Dialog(group="Cell"),
      Placement(transformation(origin={-50,50}, extent={{-20,-20},{20,20}})));
protected
  final parameter HESS.Units.Voltage vMean[size(cell.soc, 1)] = (cell.vCharge + cell.vDischarge)/2 "Of both curves";
  final parameter HESS.Units.Current iSwitch = 1e-4*cell.Q/3600 "Current at which the branches change over";
  HESS.Units.Voltage vGap "Half the gap between the two branches";
  HESS.Units.Voltage vDrop "From the middle of the gap to the terminal";
equation
  vCellDischarge = HESS.Functions.interpolate(socInRange, cell.soc, cell.vDischarge) + vBeyond;
  vCellCharge = HESS.Functions.interpolate(socInRange, cell.soc, cell.vCharge) + vBeyond;
  RCellDischarge = resistanceFactor*HESS.Functions.interpolate(socInRange, cell.soc, cell.RDischarge);
  RCellCharge = resistanceFactor*HESS.Functions.interpolate(socInRange, cell.soc, cell.RCharge);

  vRest = (vCellCharge + vCellDischarge)/2 - vBeyond;
  vGap = (vCellCharge - vCellDischarge)/2;
  vDrop = vGap*iCell/sqrt(iCell^2 + iSwitch^2) + RCellDischarge*max(iCell, 0) + RCellCharge*min(iCell, 0);
  vCell = vRest + vBeyond - vDrop;

  EInRange = cell.Q*HESS.Functions.integrate(socInRange, cell.soc, vMean);
  PCellLoss = vDrop*iCell;
  annotation (
    Icon(graphics={Text(extent={{-15,-35},{-15,-65}}, textString="Table", horizontalAlignment=TextAlignment.Right)}),
    Documentation(info="<html>
<p>Per cell, with the discharge current i and tables that are linear between their points:</p>
<blockquote>v = v<sub>discharge</sub>(soc) &minus; R<sub>discharge</sub>(soc) i for i &gt; 0<br>
v = v<sub>charge</sub>(soc) &minus; R<sub>charge</sub>(soc) i for i &lt; 0</blockquote>
<p>The branches join smoothly around a current of C/10000, so the cell rests midway between them. The gap counts as loss.</p>
<p>Reference: <a href=\"modelica://HESS.UsersGuide.References\">Pelosi 2024</a>, Eqs. 13 to 15. Charge is conserved here. The paper's Eq. 16 also scales the current by an efficiency,
which would count the resistive loss twice.</p>
</html>"));
end Table;
