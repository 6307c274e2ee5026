within HESS.Converters;
model Inverter "Feeds a requested power from a DC link into an AC bus"
  extends HESS.BaseClasses.PartialBridge;
  HESS.Interfaces.RealInput PRequest(unit="W") "Power to take from the link"
    annotation (Placement(transformation(origin={0,-110}, extent={{-10,-10},{10,10}}, rotation=90)));
equation
  PRef = HESS.Functions.clamp(PRequest, -PRated, PRated*HESS.Functions.fade(link.v/vLinkNominal, 0.88, 0.83)
    *HESS.Functions.fade(f/fNominal, 1.06, 1.1));
  annotation (
    Documentation(info="<html>
<p>It backs off when the link sags below 88 %, and when the bus runs more than 6 % fast.</p>
</html>"));
end Inverter;
