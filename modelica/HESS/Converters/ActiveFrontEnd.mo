within HESS.Converters;
model ActiveFrontEnd "Rectifier that holds a DC link at unity power factor"
  extends HESS.BaseClasses.PartialBridge;
  parameter HESS.Units.Capacitance CLink(min=0) = 0.01 "Capacitance of the link, for the gains";
  parameter HESS.Units.Frequency linkBandwidth(min=0) = 10 "Of the voltage loop";
  input HESS.Units.Power PStart = 0 "Power that the link's load takes at the start" annotation (Dialog);
protected
  final parameter Real kp(unit="A") = 2*pi*linkBandwidth*CLink*vLinkNominal "Power per volt of error";
  HESS.Units.Power xLink(start=0, nominal=PRated) "Integral part of the voltage loop";
initial equation
  xLink = PStart;
equation
  PRef = -HESS.Functions.clamp(kp*(vLinkNominal - link.v) + xLink, -PRated, PRated*HESS.Functions.fade(f/fNominal, 0.92, 0.86));
  der(xLink) = pi*linkBandwidth/2*(-PRef - xLink);
  annotation (
    Documentation(info="<html>
<p>The PI loop is critically damped. Below 92 % of the nominal frequency it sheds its load, which keeps an overloaded diesel set from stalling.</p>
</html>"));
end ActiveFrontEnd;
