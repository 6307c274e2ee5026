within HESS.Sources.Parts;
block Governor "PI speed governor with droop"
  parameter HESS.Units.PerUnit droop(min=0) = 0.03 "Fall of the speed from no load to full load; 0 is isochronous";
  parameter HESS.Units.PerUnit loadSet = 0.5 "Load at which the speed is nominal";
  parameter HESS.Units.PerUnit kp(min=0) = 12 "Fuel rack per speed error";
  parameter HESS.Units.Time Ti(min=0) = 0.6 "Integral time";
  parameter HESS.Units.PerUnit rackMax(min=0) = 1.1 "Torque limit, over the rated torque";
  HESS.Interfaces.RealInput speed(unit="1") "Speed over its nominal value"
    annotation (Placement(transformation(origin={-110,50}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput load(unit="1") "Electrical power over its rating"
    annotation (Placement(transformation(origin={-110,-50}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput rack(unit="1", start=0.5) "Torque to ask of the engine, over its rating"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
protected
  constant HESS.Units.Time tauLoad = 0.2 "Of the load's measurement";
  HESS.Units.PerUnit loadSensed(start=0.5) "Filtered load";
  HESS.Units.PerUnit error "Of the speed";
  HESS.Units.PerUnit x(start=0.5) "Integral part";
initial equation
  loadSensed = load;
  error = 0;
equation
  tauLoad*der(loadSensed) = load - loadSensed;
  error = 1 - droop*(loadSensed - loadSet) - speed;
  rack = HESS.Functions.clamp(kp*error + x, 0, rackMax);
  Ti*der(x) = rack - x;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{-80,40},{80,-40}}, textString="PI"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<blockquote>In steady state, speed = 1 &minus; droop (load &minus; loadSet).</blockquote>
<p>The integral part follows the limited output, so it cannot wind up. It starts where the engine is steady.</p>
</html>"));
end Governor;
