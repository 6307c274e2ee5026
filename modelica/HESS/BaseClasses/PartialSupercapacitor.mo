within HESS.BaseClasses;
partial model PartialSupercapacitor "A capacitor's voltage behind a series resistance"
  extends HESS.BaseClasses.PartialBank(
    final health=aging.capacitance, final healthRate=aging.capacitanceRate,
    final RAdded=RCell*(resistanceFactor*aging.capacitance/aging.conductance - 1));
  parameter HESS.Units.Resistance RCell "Series resistance of one cell";
  parameter HESS.Units.PerUnit nInSeries(min=0) = 0 "Cells in series inside a module; 0 takes one for each 2.7 V";
  final parameter HESS.Units.PerUnit nAging = max(nInSeries, (1 - sign(nInSeries))*max(floor(vCellNominal/vUsual + 0.4), 1))
    "Cells in series that share the voltage of one cell or module";
  HESS.Units.Voltage vC "Voltage of one cell behind its series resistance";
  HESS.BaseClasses.Aging aging(final vRated=vCellNominal/nAging, final CRated=2*nAging*ECellRated/vCellNominal^2, v=vC/nAging, i=i/np, T=T)
    "Aging of one cell"
    annotation (Placement(transformation(origin={-50,-50}, extent={{-10,-10},{10,10}})));
protected
  constant HESS.Units.Voltage vUsual = 2.7 "Rated voltage of most cells";
equation
  vCell = vC - RCell*iCell;
  vCellDischarge = vC;
  vCellCharge = vC;
  RCellDischarge = RCell;
  RCellCharge = RCell;
  annotation (
    Icon(graphics={
      Line(points={{-55,12},{55,12}}, thickness=0.5), Line(points={{-55,-12},{55,-12}}, thickness=0.5)}),
    Documentation(info="<html>
<p>A model gives <code>vC</code>, <code>soc</code>, <code>ECell</code> and <code>PCellLoss</code>.
Temperature and aging act on its series resistance here. A module ages as the cells inside it do.</p>
</html>"));
end PartialSupercapacitor;
