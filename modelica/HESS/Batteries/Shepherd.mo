within HESS.Batteries;
model Shepherd "Shepherd's equation with charge and discharge branches"
  extends HESS.BaseClasses.PartialBattery(
    final vCellNominal=cell.vNominal, final vCellMin=cell.vMin, final vCellMax=cell.vMax,
    final iCellDischargeMax=cell.iDischargeMax, final iCellChargeMax=cell.iChargeMax,
    final iCellContinuous=cell.iContinuous, final tauContinuous=cell.tauContinuous,
    final TDischargeMin=cell.TDischargeMin, final TDischargeMax=cell.TDischargeMax,
    final TChargeMin=cell.TChargeMin, final TChargeMax=cell.TChargeMax,
    final activatedShare=cell.activatedShare, final TActivation=cell.TActivation,
    final RThermal=cell.RThermal, final CThermal=cell.CThermal,
    final QCell=cell.Q);
  replaceable parameter HESS.Data.CGR18650AF cell constrainedby HESS.Data.ShepherdCell "Values of one cell; CGR18650AF by default"
    annotation (choicesAllMatching=true, Dialog(group="Cell"),
      Placement(transformation(origin={-50,50}, extent={{-20,-20},{20,20}})));
  final parameter HESS.Units.Voltage A = cell.vFull - cell.vExponential "Height of the exponential zone";
  final parameter Real B(unit="1/C") = 3/cell.QExponential "Decay of the exponential zone";
  final parameter HESS.Units.Resistance K =
    (cell.vFull - cell.vNominal - A*(1 - exp(-B*cell.QNominal)))/
    (cell.QMax/(cell.QMax - cell.QNominal)*(cell.QNominal/hour + cell.iCurve) - cell.iCurve)
    "Polarisation constant";
  final parameter HESS.Units.Voltage E0 = cell.vFull - A + (K + cell.R)*cell.iCurve "Constant part of the voltage";
  HESS.Units.Current iFiltered(start=0, fixed=true) "Low-pass filtered discharge current of one cell";
  HESS.Units.Resistance RPolarisation "Polarisation resistance of the active branch";
protected
  constant HESS.Units.Time hour = 3600 "The published equation counts charge in ampere hours";
  HESS.Units.Charge q "Charge taken from one cell";
  HESS.Units.Charge distance "From q to the pole of the active branch; negative on the charge branch";
  HESS.Units.Energy EPolarisation "Energy held by the polarisation";
equation
  assert(cell.QMax > cell.Q and cell.QMax > cell.QNominal,
    "The cell's maximum charge must exceed its rated and nominal charge.");
  assert(A >= 0 and K >= 0, "The cell's discharge curve must fall from the full through the exponential to the nominal point.");
  q = (1 - socInRange)*cell.Q;
  cell.tauFilter*der(iFiltered) = iCell - iFiltered;
  distance = noEvent(if iFiltered >= 0 then cell.QMax - q else -(0.1*cell.QMax + q));
  RPolarisation = K*cell.QMax/abs(distance);

  vRest = E0 - K*cell.QMax/(cell.QMax - q)*q/hour + A*exp(-B*q);
  vCell = vRest + vBeyond - RPolarisation*iFiltered - RCellDischarge*iCell;
  vCellDischarge = vRest + vBeyond - RPolarisation*iFiltered;
  vCellCharge = vCellDischarge;
  RCellDischarge = resistanceFactor*cell.R;
  RCellCharge = RCellDischarge;

  EPolarisation = cell.tauFilter*RPolarisation*iFiltered^2/2;
  EInRange = EPolarisation + (E0 + K*cell.QMax/hour)*(cell.Q - q) + A/B*(exp(-B*q) - exp(-B*cell.Q))
    - K*cell.QMax^2/hour*log(max((cell.QMax - q)/(cell.QMax - cell.Q), 1));
  // The last term is the work that moves RPolarisation under a steady filtered current.
  PCellLoss = RCellDischarge*iCell^2 + RPolarisation*iFiltered^2
    - noEvent(if soc > 0 and soc < 1 then EPolarisation*iCell/distance else 0);
  annotation (
    Icon(graphics={Text(extent={{-15,-35},{-15,-65}}, textString="Shepherd", horizontalAlignment=TextAlignment.Right)}),
    Documentation(info="<html>
<p>Per cell, with the charge taken q (in Ah), the maximum charge Q, the discharge current i and its filtered value i*:</p>
<blockquote>v = E<sub>0</sub> &minus; K Q q / (Q &minus; q) + A exp(&minus;B q) &minus; R<sub>pol</sub> i* &minus; R i<br>
R<sub>pol</sub> = K Q / (Q &minus; q) for i* &ge; 0, and K Q / (0.1 Q + q) for i* &lt; 0</blockquote>
<p>A and B come from the end of the exponential zone. E<sub>0</sub> and K are solved so that the steady discharge
at the record's current passes through the full and the nominal point.
The cell is empty at its rated charge, before the pole at Q.</p>
<p>Reference: <a href=\"modelica://HESS.UsersGuide.References\">Mutarraf 2019</a>, Eqs. 8 and 9, which give the voltage before the drop R i.</p>
</html>"));
end Shepherd;
