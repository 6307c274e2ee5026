within HESS.Ship.Parts;
block Panels "Irradiance on panels that move with the deck"
  parameter HESS.Units.Angle heading = 0 "Of the bow, clockwise from north";
  parameter HESS.Units.Angle tilt = 0 "Of the panels against the deck";
  parameter HESS.Units.Angle facing = 0 "Where tilted panels face, clockwise from the bow";
  parameter HESS.Units.PerUnit albedo(min=0, max=1) = 0.06 "Of the sea";
  HESS.Interfaces.RealInput beam(unit="W/m2") "Direct normal irradiance"
    annotation (Placement(transformation(origin={-110,90}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput diffuse(unit="W/m2") "Diffuse horizontal irradiance"
    annotation (Placement(transformation(origin={-110,60}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput zenith(unit="rad") "The sun's angle from the vertical"
    annotation (Placement(transformation(origin={-110,30}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput azimuth(unit="rad") "The sun's bearing, clockwise from north"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput roll(unit="rad") "Positive with the starboard side down"
    annotation (Placement(transformation(origin={-110,-50}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput pitch(unit="rad") "Positive with the bow up"
    annotation (Placement(transformation(origin={-110,-80}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput irradiance(unit="W/m2") "On the panels"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.Irradiance direct "Its part from the sun";
  HESS.Units.Irradiance sky "Its part from the sky";
  HESS.Units.Irradiance reflected "Its part from the sea";
protected
  HESS.Units.PerUnit starboard "The panels' normal, across the ship";
  HESS.Units.PerUnit upRolled "The normal's upward part after the roll alone";
  HESS.Units.PerUnit forward "The normal, along the heading";
  HESS.Units.PerUnit up "The normal, upwards";
equation
  starboard = sin(tilt)*sin(facing)*cos(roll) + cos(tilt)*sin(roll);
  upRolled = cos(tilt)*cos(roll) - sin(tilt)*sin(facing)*sin(roll);
  forward = sin(tilt)*cos(facing)*cos(pitch) - upRolled*sin(pitch);
  up = sin(tilt)*cos(facing)*sin(pitch) + upRolled*cos(pitch);
  direct = beam*max(up*cos(zenith) + (forward*cos(azimuth - heading) + starboard*sin(azimuth - heading))*sin(zenith), 0);
  sky = diffuse*(1 + up)/2;
  reflected = albedo*(beam*max(cos(zenith), 0) + diffuse)*(1 - up)/2;
  irradiance = direct + sky + reflected;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-60,-60},{70,-20}}, thickness=1.5), Line(points={{-30,50},{5,-40}}, color={255,170,0}),
      Ellipse(extent={{-55,85},{-15,45}}, fillColor={255,200,0}, fillPattern=FillPattern.Solid),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The sky is isotropic. Nothing on the ship casts a shadow, and the glass reflects nothing.</p>
</html>"));
end Panels;
