within HESS.Sources.Parts;
model Engine "Diesel engine: actuator, combustion lag and the inertia of the set"
  extends HESS.BaseClasses.PartialFuel;
  parameter HESS.Units.AngularVelocity wNominal(min=0) = 157.08 "Nominal speed";
  parameter HESS.Units.Time H(min=0) = 0.8 "Kinetic energy of engine and generator over the rated power";
  parameter HESS.Units.Time tauActuator(min=0) = 0.04 "Of the fuel actuator";
  parameter HESS.Units.Time tauCombustion(min=0) = 0.03 "From fuel to torque";
  HESS.Interfaces.RealInput rack(unit="1") "Torque that is asked for, over its rating"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput speedSignal(unit="1") "Speed over its nominal value"
    annotation (Placement(transformation(origin={0,110}, extent={{-10,-10},{10,10}}, rotation=90)));
  HESS.Interfaces.Shaft shaft "Crankshaft"
    annotation (Placement(transformation(origin={100,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.PerUnit injection(start=0.5) "Position of the actuator";
  HESS.Units.PerUnit torque(start=0.5) "Torque over its rating";
initial equation
  injection = rack;
  torque = injection;
  der(speed) = 0;
equation
  assert(speed > 0.5, "The diesel set stalls: the ship's load exceeds what it can give.");
  tauActuator*der(injection) = rack - injection;
  tauCombustion*der(torque) = injection - torque;
  2*H*der(speed) = torque + shaft.tau*wNominal/PRated;
  shaft.w = wNominal*speed;
  speedSignal = speed;
  PWork = PRated*injection*speed;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-40,70},{40,-10}}), Rectangle(extent={{-35,40},{35,10}}, fillColor={95,95,95}, fillPattern=FillPattern.Solid),
      Line(points={{0,10},{20,-50}}, thickness=1), Ellipse(extent={{-25,-30},{25,-80}}),
      Text(extent={{0,-110},{0,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The delay from injection to torque is taken as a first-order lag. There is no turbocharger. The values are assumed.</p>
</html>"));
end Engine;
