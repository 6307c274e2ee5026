within HESS.Sources.Parts;
model Generator "Salient-pole synchronous generator in dq, with field and damper windings"
  parameter HESS.Units.Power PRated(min=0) = 80e3 "Rated power, at a power factor of 0.8";
  parameter HESS.Units.Voltage vNominal(min=0) = 400 "Nominal line-to-line voltage";
  parameter HESS.Units.Frequency fNominal(min=0) = 50 "Nominal frequency";
  parameter HESS.Units.AngularVelocity wNominal(min=0) = 157.08 "Nominal speed";
  parameter HESS.Units.PerUnit ra = 0.025 "Stator resistance";
  parameter HESS.Units.PerUnit xd = 2.2 "Synchronous reactance, direct axis";
  parameter HESS.Units.PerUnit xq = 1.1 "Synchronous reactance, quadrature axis";
  parameter HESS.Units.PerUnit xd1 = 0.18 "Transient reactance";
  parameter HESS.Units.PerUnit xd2 = 0.12 "Subtransient reactance, direct axis";
  parameter HESS.Units.PerUnit xq2 = 0.15 "Subtransient reactance, quadrature axis";
  parameter HESS.Units.Time Td1 = 1 "Transient time constant, open circuit";
  parameter HESS.Units.Time Td2 = 0.015 "Subtransient time constant, direct axis";
  parameter HESS.Units.Time Tq2 = 0.04 "Subtransient time constant, quadrature axis";
  HESS.Interfaces.Shaft shaft "Rotor"
    annotation (Placement(transformation(origin={-100,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.ACPin ac "Terminal"
    annotation (Placement(transformation(origin={100,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput field(unit="1") "Field voltage"
    annotation (Placement(transformation(origin={-50,-110}, extent={{-10,-10},{10,10}}, rotation=90)));
  HESS.Interfaces.RealOutput voltage(unit="1") "Terminal voltage over its nominal value"
    annotation (Placement(transformation(origin={50,-110}, extent={{-10,-10},{10,10}}, rotation=270)));
  HESS.Interfaces.RealOutput load(unit="1") "Power over its rating"
    annotation (Placement(transformation(origin={0,110}, extent={{-10,-10},{10,10}}, rotation=90)));
  HESS.Units.Power P "Active power";
  HESS.Units.Frequency f "Frequency of the rotor";
  HESS.Units.Energy E(start=0, fixed=true, nominal=PRated) "Energy given";
  HESS.Units.Angle delta(start=0.3) "Angle of the quadrature axis against the nominal frame";
protected
  constant Real pi(unit="1") = 3.141592653589793 "Half a turn";
  final parameter HESS.Units.ApparentPower S = PRated/0.8 "Base of the per-unit values";
  HESS.Units.PerUnit speed "Speed over its nominal value";
  HESS.Units.PerUnit eq1(start=1) "Transient flux";
  HESS.Units.PerUnit eq2(start=1) "Subtransient flux behind the quadrature voltage";
  HESS.Units.PerUnit ed2(start=0.2) "Subtransient flux behind the direct voltage";
  HESS.Units.PerUnit id(start=0.2) "Direct current";
  HESS.Units.PerUnit iq(start=0.3) "Quadrature current";
initial equation
  ac.vIm = 0;
  der(eq1) = 0;
  der(eq2) = 0;
  der(ed2) = 0;
equation
  speed = shaft.w/wNominal;
  f = fNominal*speed;
  der(delta) = 2*pi*(f - fNominal);
  Td1*der(eq1) = field - eq1 - (xd - xd1)*id;
  Td2*der(eq2) = eq1 - eq2 - (xd1 - xd2)*id;
  Tq2*der(ed2) = (xq - xq2)*iq - ed2;

  id = -(ac.iRe*sin(delta) - ac.iIm*cos(delta))*vNominal/S;
  iq = -(ac.iRe*cos(delta) + ac.iIm*sin(delta))*vNominal/S;
  (ac.vRe*sin(delta) - ac.vIm*cos(delta))/vNominal = speed*(ed2 + xq2*iq) - ra*id;
  (ac.vRe*cos(delta) + ac.vIm*sin(delta))/vNominal = speed*(eq2 - xd2*id) - ra*iq;
  shaft.tau = (ed2*id + eq2*iq + (xq2 - xd2)*id*iq)*S/wNominal;

  P = -(ac.vRe*ac.iRe + ac.vIm*ac.iIm);
  der(E) = P;
  load = P/PRated;
  voltage = sqrt(ac.vRe^2 + ac.vIm^2)/vNominal;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Ellipse(extent={{-70,70},{70,-70}}), Text(extent={{-45,45},{45,-45}}, textString="G"),
      Text(extent={{20,150},{20,110}}, textString="%name", textColor={0,0,255}, horizontalAlignment=TextAlignment.Left)}),
    Documentation(info="<html>
<p>The usual fifth-order model. Stator transients and saturation are left out. The values are assumed, and typical of 100 kVA.
The generator starts steady, and sets the bus's angle to zero.</p>
</html>"));
end Generator;
