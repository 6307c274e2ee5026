within HESS.Converters;
model BuckBoost "Averaged converter between a bank and a DC link"
  extends HESS.BaseClasses.PartialLeg;
  HESS.Interfaces.RealInput PRequest(unit="W") "Power asked for on the link side, positive to discharge"
    annotation (Placement(transformation(origin={0,-110}, extent={{-10,-10},{10,10}}, rotation=90)));
  HESS.Interfaces.LimitsInput limits "What the bank allows"
    annotation (Placement(transformation(origin={-110,-60}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.LimitsOutput remaining "What is left of that for another converter on the same bank"
    annotation (Placement(transformation(origin={110,-60}, extent={{-10,-10},{10,10}})));
protected
  HESS.Units.Power PAllowed "The request, within the rating and the link's voltage range";
equation
  PAllowed = HESS.Functions.clamp(PRequest, -PRated*HESS.Functions.fade(link.v/vLinkNominal, 0.85, 0.8),
    min(PRated*intoLink, 0.2*low.v^2/max(R, 1e-9)));
  iRef = HESS.Functions.clamp(HESS.Functions.currentForPower(PAllowed, max(low.v, 1), R), -limits.charge, limits.discharge);
  low.i = i;
  EStored = L*i^2/2;
  remaining.discharge = max(limits.discharge - i, 0);
  remaining.charge = max(limits.charge + i, 0);
  annotation (
    Documentation(info="<html>
<p>It stops charging from a link below 80 % of its voltage, and feeding one above 120 %.</p>
</html>"));
end BuckBoost;
