within HESS.Supercapacitors;
model TwoBranch "Voltage-dependent main capacitance, slow branch and leakage"
  extends HESS.BaseClasses.PartialSupercapacitor(
    final vCellNominal=cell.vNominal, final vCellMin=cell.vMin, final vCellMax=cell.vMax,
    final iCellDischargeMax=cell.iDischargeMax, final iCellChargeMax=cell.iChargeMax,
    final iCellContinuous=cell.iContinuous, final tauContinuous=cell.tauContinuous,
    final TDischargeMin=cell.TDischargeMin, final TDischargeMax=cell.TDischargeMax,
    final TChargeMin=cell.TChargeMin, final TChargeMax=cell.TChargeMax,
    final activatedShare=cell.activatedShare, final TActivation=cell.TActivation,
    final RThermal=cell.RThermal, final CThermal=cell.CThermal, final nInSeries=cell.nInSeries,
    final ECellRated=(cell.C0 + cell.C2)*cell.vNominal^2/2 + cell.Cv*cell.vNominal^3/3,
    final RCell=cell.R1,
    vC(start=vCellNominal*sqrt(socStart)));
  replaceable parameter HESS.Data.BCAP0650 cell constrainedby HESS.Data.TwoBranchCell "Values of one cell; BCAP0650 by default"
    annotation (choicesAllMatching=true, Dialog(group="Cell"),
      Placement(transformation(origin={-50,50}, extent={{-20,-20},{20,20}})));
  HESS.Units.Voltage vSlow "Voltage of one cell's slow capacitance";
  HESS.Units.Current iSlow "Current from the main into the slow capacitance";
protected
  HESS.Units.Energy EMain "Energy in one cell's main capacitance";
initial equation
  soc = socStart;
  vSlow = vC;
equation
  (cell.C0 + cell.Cv*abs(vC))*der(vC) = -iCell - iSlow - vC/cell.RLeak;
  cell.C2*der(vSlow) = iSlow;
  cell.R2*iSlow = vC - vSlow;
  EMain = cell.C0*vC^2/2 + cell.Cv*abs(vC)*vC^2/3;
  ECell = EMain + cell.C2*vSlow^2/2;
  PCellLoss = cell.R1*iCell^2 + cell.R2*iSlow^2 + vC^2/cell.RLeak;
  soc = (EMain + cell.C2*vC^2/2)/ECellRated;
  annotation (
    Icon(graphics={Text(extent={{-15,-35},{-15,-65}}, textString="2 RC", horizontalAlignment=TextAlignment.Right)}),
    Documentation(info="<html>
<p>Per cell, with the discharge current i:</p>
<blockquote>(C<sub>0</sub> + C<sub>v</sub> v<sub>C</sub>) dv<sub>C</sub>/dt = &minus;i &minus; i<sub>slow</sub> &minus; v<sub>C</sub> / R<sub>leak</sub><br>
C<sub>2</sub> dv<sub>slow</sub>/dt = i<sub>slow</sub> = (v<sub>C</sub> &minus; v<sub>slow</sub>) / R<sub>2</sub><br>
v = v<sub>C</sub> &minus; R<sub>1</sub> i</blockquote>
<p>The rated energy is what both branches hold at rest at the rated voltage. It differs from the nameplate's C V<sup>2</sup> / 2.
The state of charge is the share of it that the cell would hold at rest at v<sub>C</sub>, so 1 always means the rated voltage.</p>
<p>Reference: <a href=\"modelica://HESS.UsersGuide.References\">Pelosi 2024</a>, Eqs. 18 to 22.</p>
</html>"));
end TwoBranch;
