within HESS.BaseClasses;
partial model PartialLeg "Averaged half bridge and inductor, with a current loop"
  parameter HESS.Units.Power PRated(min=0) = 100e3 "Rating";
  parameter HESS.Units.Voltage vLowNominal(min=0) = 300 "Nominal voltage of the low side";
  parameter HESS.Units.Voltage vLinkNominal(min=0) = 700 "Nominal voltage of the link";
  parameter HESS.Units.PerUnit efficiency(min=0.5, max=1) = 0.97 "At the rating";
  parameter HESS.Units.Time tauInductor(min=0) = 1e-3 "Time in which vLowNominal drives the rated current through the inductor";
  parameter HESS.Units.Frequency bandwidth(min=0) = 500 "Of the current loop";
  final parameter HESS.Units.Resistance R = (1 - efficiency)*vLowNominal^2/PRated "Stands for all losses";
  final parameter HESS.Units.Inductance L = tauInductor*vLowNominal^2/PRated "Inductance";
  HESS.Interfaces.PositivePin low "Low side, against ground"
    annotation (Placement(transformation(origin={-100,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.PositivePin link "Link side, against ground"
    annotation (Placement(transformation(origin={100,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.Current i(start=0, nominal=PRated/vLowNominal) "Inductor current, towards the link";
  HESS.Units.PerUnit duty "Share of the time that the upper switch conducts";
  HESS.Units.Power P "Power into the link";
  HESS.Units.Energy EDelivered(start=0, fixed=true, nominal=PRated) "Net energy into the link";
  HESS.Units.Energy ELoss(start=0, fixed=true, nominal=PRated) "Energy lost";
  HESS.Units.Energy EStored "Energy in the inductor and any capacitor";
protected
  constant Real pi(unit="1") = 3.141592653589793 "Half a turn";
  HESS.Units.Current iRef "Reference of the current loop";
  HESS.Units.Voltage x(start=0, nominal=vLowNominal) "Integral part of the loop";
  HESS.Units.Voltage u "Voltage that the loop wants across the inductor and its resistance";
  HESS.Units.Voltage vBridge "Mean voltage of the bridge";
  HESS.Units.PerUnit intoLink "Share of a request towards the link that overvoltage protection leaves";
initial equation
  i = iRef;
  x = R*i;
equation
  intoLink = HESS.Functions.fade(link.v/vLinkNominal, 1.15, 1.2);
  u = 2*pi*bandwidth*L*(iRef - i) + x;
  duty = HESS.Functions.clamp((low.v - u)/max(link.v, 1), 0, 1);
  vBridge = duty*link.v;
  L*der(x) = R*(low.v - vBridge - x);
  L*der(i) = low.v - vBridge - R*i;
  link.i = -duty*i;
  P = vBridge*i;
  der(EDelivered) = P;
  der(ELoss) = R*i^2;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-100,-100},{100,100}}),
      Text(extent={{-80,70},{0,20}}, textString="DC"), Text(extent={{0,-20},{80,-70}}, textString="DC"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The PI loop cancels the inductor's pole, so the current follows its reference as a first-order lag of the stated bandwidth,
whatever the rating. Its integral part follows the voltage that the bridge really applies, and so cannot wind up.
Switching ripple and harmonics are outside an averaged model.</p>
</html>"));
end PartialLeg;
