within HESS.BaseClasses;
partial model PartialBridge "Averaged three-phase bridge with a filter, a phase-locked loop and dq current loops"
  parameter HESS.Units.Power PRated(min=0) = 80e3 "Rating";
  parameter HESS.Units.Voltage vNominal(min=0) = 400 "Nominal line-to-line voltage";
  parameter HESS.Units.Frequency fNominal(min=0) = 50 "Nominal frequency";
  parameter HESS.Units.Voltage vLinkNominal(min=0) = 700 "Nominal voltage of the link";
  parameter HESS.Units.PerUnit efficiency(min=0.5, max=1) = 0.98 "At the rating";
  parameter HESS.Units.PerUnit reactance(min=0) = 0.1 "Of the filter, on the rating";
  parameter HESS.Units.Frequency bandwidth(min=0) = 300 "Of the current loop";
  parameter HESS.Units.Frequency lockBandwidth(min=0) = 10 "Of the phase-locked loop";
  final parameter HESS.Units.Resistance R = (1 - efficiency)*vNominal^2/PRated "Stands for all losses";
  final parameter HESS.Units.Inductance L = reactance*vNominal^2/(2*pi*fNominal*PRated) "Inductance of the filter";
  input HESS.Units.Frequency fStart = fNominal "Frequency of the bus at the start" annotation (Dialog);
  HESS.Interfaces.PositivePin link "DC side, against ground"
    annotation (Placement(transformation(origin={-100,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.ACPin ac "AC side"
    annotation (Placement(transformation(origin={100,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.Current id(start=0, nominal=PRated/vNominal) "Active current into the bus";
  HESS.Units.Current iq(start=0, fixed=true, nominal=PRated/vNominal) "Reactive current";
  HESS.Units.Power P "Active power into the bus";
  HESS.Units.ReactivePower Q "Reactive power into the bus";
  HESS.Units.Frequency f "Frequency that the loop has locked to";
  HESS.Units.Energy EDelivered(start=0, fixed=true, nominal=PRated) "Net energy into the bus";
  HESS.Units.Energy ELoss(start=0, fixed=true, nominal=PRated) "Energy lost";
  HESS.Units.Energy EStored "Energy in the filter";
protected
  constant Real pi(unit="1") = 3.141592653589793 "Half a turn";
  HESS.Units.Power PRef "Power to take from the link";
  HESS.Units.Angle theta(start=0) "Angle of the locked frame against the nominal one";
  HESS.Units.AngularFrequency slip(start=0) "Integral part of the phase-locked loop";
  HESS.Units.Voltage vd "Bus voltage along the locked frame";
  HESS.Units.Voltage vq "Bus voltage across it";
  HESS.Units.Voltage vSensed(start=400, nominal=vNominal) "Filtered bus voltage, which turns the power into a current";
  HESS.Units.Current idRef "Reference of the active current";
  HESS.Units.Voltage xd(start=0, nominal=vNominal) "Integral part of the active current loop";
  HESS.Units.Voltage xq(start=0, fixed=true, nominal=vNominal) "Integral part of the reactive one";
  HESS.Units.Resistance X "Reactance of the filter";
  HESS.Units.Voltage ud "Bridge voltage that the loops want, along the frame";
  HESS.Units.Voltage uq "And across it";
  HESS.Units.PerUnit reach "Share of that voltage that the link allows";
initial equation
  theta = atan2(ac.vIm, ac.vRe);
  slip = 2*pi*(fStart - fNominal);
  vSensed = vd;
  id = idRef;
  xd = R*id;
equation
  vd = ac.vRe*cos(theta) + ac.vIm*sin(theta);
  vq = ac.vIm*cos(theta) - ac.vRe*sin(theta);
  der(theta) = slip + 2*pi*lockBandwidth*vq/vNominal;
  der(slip) = (pi*lockBandwidth)^2*vq/vNominal;
  der(vSensed) = 2*pi*lockBandwidth*(vd - vSensed);
  f = fNominal + slip/(2*pi);

  idRef = HESS.Functions.clamp(HESS.Functions.currentForPower(PRef, max(vSensed, 1), -R), -1.1*PRated/vNominal, 1.1*PRated/vNominal);
  X = (2*pi*fNominal + der(theta))*L;
  ud = vd - X*iq + 2*pi*bandwidth*L*(idRef - id) + xd;
  uq = vq + X*id - 2*pi*bandwidth*L*iq + xq;
  reach = min(link.v/sqrt(2*(ud^2 + uq^2) + 1e-6), 1);
  L*der(xd) = R*(reach*ud - vd + X*iq - xd);
  L*der(xq) = R*(reach*uq - vq - X*id - xq);
  L*der(id) = reach*ud - vd + X*iq - R*id;
  L*der(iq) = reach*uq - vq - X*id - R*iq;

  ac.iRe = iq*sin(theta) - id*cos(theta);
  ac.iIm = -id*sin(theta) - iq*cos(theta);
  link.i = reach*(ud*id + uq*iq)/max(link.v, 1e-3);
  P = vd*id + vq*iq;
  Q = vq*id - vd*iq;
  der(EDelivered) = P;
  der(ELoss) = R*(id^2 + iq^2);
  EStored = L*(id^2 + iq^2)/2;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-100,-100},{100,100}}),
      Text(extent={{-80,70},{0,20}}, textString="DC"), Text(extent={{0,-20},{80,-70}}, textString="AC"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>It follows the bus, at unity power factor: the reactive current's reference is zero. The loops are decoupled and cancel the filter's pole,
as in <a href=\"modelica://HESS.BaseClasses.PartialLeg\">PartialLeg</a>. The line voltage cannot exceed the link's over &radic;2.
Switching harmonics are outside an averaged model. Reference: <a href=\"modelica://HESS.UsersGuide.References\">Mutarraf 2019</a>, sections 4.1 and 4.2.</p>
</html>"));
end PartialBridge;
