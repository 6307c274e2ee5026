within HESS.Ship.Parts;
block Motion "Roll and pitch, regular or from the sea"
  parameter HESS.Units.Angle rollAmplitude = 0 "Of a regular roll";
  parameter HESS.Units.Angle pitchAmplitude = 0 "Of a regular pitch";
  parameter HESS.Units.Time rollPeriod(min=0) = 8 "Of the regular roll, and the ship's natural period";
  parameter HESS.Units.Time pitchPeriod(min=0) = 5 "Likewise for the pitch";
  parameter HESS.Units.PerUnit rollDamping(min=0) = 0.1 "Damping ratio";
  parameter HESS.Units.PerUnit pitchDamping(min=0) = 0.3 "Damping ratio";
  parameter HESS.Units.Angle waveDirection = 1.0471975511965976 "Where the waves come from, off the bow";
  parameter HESS.Units.AngularFrequency omegaHull(min=0) = 1.5 "Waves above this frequency are too short to tilt the hull";
  HESS.Interfaces.RealInput elevation(unit="m") "Sea surface as the ship meets it"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput roll(unit="rad") "Positive with the starboard side down"
    annotation (Placement(transformation(origin={110,50}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput pitch(unit="rad") "Positive with the bow up"
    annotation (Placement(transformation(origin={110,-50}, extent={{-10,-10},{10,10}})));
protected
  constant Real pi(unit="1") = 3.141592653589793 "Half a turn";
  constant Real g(unit="m/s2") = 9.81 "Gravity";
  final parameter HESS.Units.AngularFrequency omega[2] = {2*pi/rollPeriod, 2*pi/pitchPeriod} "Natural frequencies";
  HESS.Units.Length felt(start=0, fixed=true) "The surface without its short waves";
  HESS.Units.Velocity rise(start=0, fixed=true) "Its speed";
  HESS.Units.Angle slope "Its slope, by the deep-water dispersion relation";
  HESS.Units.Angle angle[2](each start=0, each fixed=true, each nominal=0.1) "Roll and pitch from the sea";
  HESS.Units.AngularVelocity rate[2](each start=0, each fixed=true, each nominal=0.1) "Their rates";
equation
  der(felt) = rise;
  der(rise) = omegaHull^2*(elevation - felt) - sqrt(2)*omegaHull*rise;
  slope = -der(rise)/g;
  der(angle[1]) = rate[1];
  der(angle[2]) = rate[2];
  der(rate[1]) = omega[1]^2*(slope*sin(waveDirection) - angle[1]) - 2*rollDamping*omega[1]*rate[1];
  der(rate[2]) = omega[2]^2*(slope*cos(waveDirection) - angle[2]) - 2*pitchDamping*omega[2]*rate[2];
  roll = angle[1] + rollAmplitude*sin(omega[1]*time);
  pitch = angle[2] + pitchAmplitude*sin(omega[2]*time);
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Polygon(points={{-70,40},{75,5},{40,-55},{-60,-30},{-70,40}}), Line(points={{-90,-20},{90,-20}}, color={0,127,255}),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Each angle is a damped oscillator that the slope of the waves drives. It is a small ship's linear response, with assumed values,
and no seakeeping calculation. A regular motion adds to it.</p>
</html>"));
end Motion;
