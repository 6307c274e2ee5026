within HESS.Supercapacitors;
model Stern "Helmholtz layer in series with a diffuse layer"
  extends HESS.BaseClasses.PartialSupercapacitor(
    final vCellNominal=cell.vNominal, final vCellMin=cell.vMin, final vCellMax=cell.vMax,
    final iCellDischargeMax=cell.iDischargeMax, final iCellChargeMax=cell.iChargeMax,
    final iCellContinuous=cell.iContinuous, final tauContinuous=cell.tauContinuous,
    final TDischargeMin=cell.TDischargeMin, final TDischargeMax=cell.TDischargeMax,
    final TChargeMin=cell.TChargeMin, final TChargeMax=cell.TChargeMax,
    final activatedShare=cell.activatedShare, final TActivation=cell.TActivation,
    final RThermal=cell.RThermal, final CThermal=cell.CThermal, final nInSeries=cell.nInSeries,
    final ECellRated=QRated^2/(2*CHelmholtz) + vDiffuse*QDiffuse*HESS.Functions.asinhIntegral(QRated/QDiffuse),
    final RCell=cell.R);
  replaceable parameter HESS.Data.PC2500 cell constrainedby HESS.Data.SternCell "Values of one cell; PC2500 by default"
    annotation (choicesAllMatching=true, Dialog(group="Cell"),
      Placement(transformation(origin={-50,50}, extent={{-20,-20},{20,20}})));
  final parameter HESS.Units.Charge QRated = cell.C*cell.vNominal "Charge of one cell at the rated voltage";
  final parameter HESS.Units.Area area = QRated/HESS.Functions.sternChargeDensity(
    cell.vNominal, cell.radius/(cell.layers*cell.permittivity), vDiffuse, sigmaDiffuse)
    "Electrode area at which the rated charge gives the rated voltage";
  HESS.Units.Charge q(start=QRated*sqrt(socStart), nominal=1000) "Charge of one cell";
protected
  constant Real gasConstant(unit="J/(mol.K)") = 8.314462618 "Molar gas constant";
  constant Real faraday(unit="C/mol") = 96485.33212 "Faraday constant";
  constant Real avogadro(unit="1/mol") = 6.02214076e23 "Avogadro constant";
  final parameter Real concentration(unit="mol/m3") = 1/(8*avogadro*cell.radius^3) "Molar concentration of ions";
  final parameter HESS.Units.Voltage vDiffuse = 2*cell.layers*gasConstant*cell.TElectrolyte/faraday
    "Voltage scale of the diffuse layer";
  final parameter Real sigmaDiffuse(unit="C/m2") =
    cell.layers^2*sqrt(8*gasConstant*cell.TElectrolyte*cell.permittivity*concentration)
    "Charge density scale of the diffuse layer";
  final parameter HESS.Units.Charge QDiffuse = sigmaDiffuse*area "Charge scale of the diffuse layer";
  final parameter HESS.Units.Capacitance CHelmholtz = cell.layers*cell.permittivity*area/cell.radius
    "Capacitance of the compact layer";
initial equation
  soc = socStart;
equation
  der(q) = -iCell;
  vC = q/CHelmholtz + vDiffuse*HESS.Functions.asinh(q/QDiffuse);
  ECell = q^2/(2*CHelmholtz) + vDiffuse*QDiffuse*HESS.Functions.asinhIntegral(q/QDiffuse);
  PCellLoss = cell.R*iCell^2;
  soc = ECell/ECellRated;
  annotation (
    Icon(graphics={Text(extent={{-15,-35},{-15,-65}}, textString="Stern", horizontalAlignment=TextAlignment.Right)}),
    Documentation(info="<html>
<p>Per cell, with the charge q, the discharge current i, N layers, the ion radius r and the permittivity &epsilon;:</p>
<blockquote>v = r q / (N &epsilon; A) + (2 N R<sub>gas</sub> T / F) asinh(q / (N<sup>2</sup> A &radic;(8 R<sub>gas</sub> T &epsilon; c))) &minus; R i<br>
c = 1 / (8 N<sub>A</sub> r<sup>3</sup>)</blockquote>
<p>The area A is solved so that the charge C V gives the rated voltage V. T is the record's fixed electrolyte temperature:
self-heating does not act back on this voltage, which keeps the stored energy a function of charge alone.</p>
<p>Reference: <a href=\"modelica://HESS.UsersGuide.References\">Mutarraf 2019</a>, Eq. 10.</p>
</html>"));
end Stern;
