within HESS.Sources;
model PhotovoltaicArray "PV array at its maximum power point, derated by temperature"
  extends HESS.BaseClasses.PartialSource;
  parameter HESS.Units.Power PPeak(min=0) = 15e3 "Power at 1000 W/m2 and 25 degC";
  parameter HESS.Units.PerUnit derating(min=0, max=1) = 0.9 "What soiling, wiring and the inverter leave";
  parameter Real alpha(unit="1/K") = -0.004 "Relative change of power with cell temperature";
  parameter HESS.Units.Temperature TNominal = 318.15 "Cell temperature at 800 W/m2 in air of 20 degC (NOCT)";
  parameter HESS.Units.Time tauThermal(min=0) = 420 "Thermal time constant of a module";
  parameter HESS.Units.Power PMax(min=0) = 1e12 "Rating of the inverter";
  HESS.Interfaces.RealInput irradiance(unit="W/m2", start=0) "Irradiance on the modules; a sensor's negative offset counts as none"
    annotation (Placement(transformation(origin={-110,50}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput TAir(unit="K", start=293.15) "Air temperature"
    annotation (Placement(transformation(origin={-110,-50}, extent={{-10,-10},{10,10}})));
  HESS.Units.Temperature TCell(start=293.15) "Cell temperature";
protected
  constant HESS.Units.Irradiance GStandard = 1000 "Irradiance of the standard test";
  constant HESS.Units.Temperature TStandard = 298.15 "Cell temperature of the standard test";
  constant HESS.Units.Irradiance GNominal = 800 "Irradiance of the NOCT test";
  constant HESS.Units.Temperature TAirNominal = 293.15 "Air temperature of the NOCT test";
  HESS.Units.Irradiance G "Irradiance that counts";
  HESS.Units.Temperature TSteady "Cell temperature if the weather stayed as it is";
initial equation
  TCell = TSteady;
equation
  G = max(irradiance, 0);
  TSteady = TAir + (TNominal - TAirNominal)*G/GNominal;
  tauThermal*der(TCell) = TSteady - TCell;
  P = min(max(PPeak*derating*G/GStandard*(1 + alpha*(TCell - TStandard)), 0), PMax);
  annotation (
    experiment(StopTime=60, Interval=0.1, Tolerance=1e-8),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Polygon(points={{-70,-60},{-30,30},{70,30},{30,-60},{-70,-60}}, fillColor={0,70,140}, fillPattern=FillPattern.Solid),
      Ellipse(extent={{-80,85},{-40,45}}, fillColor={255,200,0}, fillPattern=FillPattern.Solid),
      Text(extent={{-150,150},{150,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The power is Eq. 1 of <a href=\"modelica://HESS.UsersGuide.References\">Cano 2022</a>. The cells follow the NOCT temperature with a lag, so a gap in the clouds finds them cool.
The whole array sees one irradiance, which overstates the ramps of a plant that is larger than a cloud's edge.
The defaults are typical of crystalline silicon.</p>
</html>"));
end PhotovoltaicArray;
