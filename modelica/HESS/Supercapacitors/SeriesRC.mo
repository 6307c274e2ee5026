within HESS.Supercapacitors;
model SeriesRC "Constant capacitance behind a series resistance"
  extends HESS.BaseClasses.PartialSupercapacitor(
    final vCellNominal=cell.vNominal, final vCellMin=cell.vMin, final vCellMax=cell.vMax,
    final iCellDischargeMax=cell.iDischargeMax, final iCellChargeMax=cell.iChargeMax,
    final iCellContinuous=cell.iContinuous, final tauContinuous=cell.tauContinuous,
    final TDischargeMin=cell.TDischargeMin, final TDischargeMax=cell.TDischargeMax,
    final TChargeMin=cell.TChargeMin, final TChargeMax=cell.TChargeMax,
    final activatedShare=cell.activatedShare, final TActivation=cell.TActivation,
    final RThermal=cell.RThermal, final CThermal=cell.CThermal, final nInSeries=cell.nInSeries,
    final ECellRated=cell.C*cell.vNominal^2/2,
    final RCell=cell.R);
  replaceable parameter HESS.Data.BCAP3000 cell constrainedby HESS.Data.SeriesRCCell "Values of one cell; BCAP3000 by default"
    annotation (choicesAllMatching=true, Dialog(group="Cell"),
      Placement(transformation(origin={-50,50}, extent={{-20,-20},{20,20}})));
initial equation
  vC = cell.vNominal*sqrt(socStart);
equation
  cell.C*der(vC) = -iCell;
  ECell = cell.C*vC^2/2;
  PCellLoss = cell.R*iCell^2;
  soc = ECell/ECellRated;
  annotation (
    Icon(graphics={Text(extent={{-15,-35},{-15,-65}}, textString="RC", horizontalAlignment=TextAlignment.Right)}),
    Documentation(info="<html>
<p>Per cell, with the discharge current i:</p>
<blockquote>C dv<sub>C</sub>/dt = &minus;i<br>v = v<sub>C</sub> &minus; R i<br>E = C v<sub>C</sub><sup>2</sup> / 2</blockquote>
<p>Reference: <a href=\"modelica://HESS.UsersGuide.References\">Kovaltchouk 2016</a>, Eqs. 7 to 11.</p>
</html>"));
end SeriesRC;
