within HESS.BaseClasses;
partial model PartialPropeller "A propeller's load in waves"
  parameter HESS.Units.Power PRated(min=0) = 70e3 "Shaft power at full speed in calm water";
  parameter Real sensitivity(unit="1/rad") = 2 "Relative rise of the torque as the bow rises and the stern digs in";
  HESS.Interfaces.RealInput pitch(unit="rad") "Of the ship"
    annotation (Placement(transformation(origin={-50,110}, extent={{-10,-10},{10,10}}, rotation=270)));
  HESS.Interfaces.RealInput loading(unit="1") "Torque over that in calm water, for wind and fouling"
    annotation (Placement(transformation(origin={50,110}, extent={{-10,-10},{10,10}}, rotation=270)));
  HESS.Units.Power PShaft "Power that the water takes";
protected
  HESS.Units.PerUnit speed "Speed over its full value";
  HESS.Units.PerUnit torque "Torque over its full value";
equation
  torque = loading*max(1 + sensitivity*pitch, 0)*speed*abs(speed);
  PShaft = PRated*torque*speed;
  annotation (
    Documentation(info="<html>
<p>The torque grows with the square of the speed, and follows the waves through the ship's pitch. The sensitivity is assumed.</p>
</html>"));
end PartialPropeller;
