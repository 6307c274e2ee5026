within HESS.BaseClasses;
partial model PartialSupercapacitor "A capacitor's voltage behind a series resistance"
  extends HESS.BaseClasses.PartialBank(
    final health=aging.capacitance, final healthRate=aging.capacitanceRate,
    final RAdded=RCell*(aging.capacitance/aging.conductance - 1));
  parameter HESS.Units.Resistance RCell "Series resistance of one cell";
  HESS.Units.Voltage vC "Voltage of one cell behind its series resistance";
  HESS.BaseClasses.Aging aging(final vRated=vCellNominal, final CRated=2*ECellRated/vCellNominal^2, v=vC, i=i/np, T=T)
    "Aging of one cell"
    annotation (Placement(transformation(origin={-50,-50}, extent={{-10,-10},{10,10}})));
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
<p>A model gives <code>vC</code>, <code>soc</code>, <code>ECell</code> and <code>PCellLoss</code>.</p>
</html>"));
end PartialSupercapacitor;
