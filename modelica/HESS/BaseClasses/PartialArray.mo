within HESS.BaseClasses;
partial model PartialArray "Weather and cell temperature of a PV array"
  parameter HESS.Units.Temperature TNominal = 318.15 "Cell temperature at 800 W/m2 in air of 20 degC (NOCT)";
  parameter HESS.Units.Time tauThermal(min=0) = 420 "Thermal time constant of a module";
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
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Polygon(points={{-70,-60},{-30,30},{70,30},{30,-60},{-70,-60}}, fillColor={0,70,140}, fillPattern=FillPattern.Solid),
      Ellipse(extent={{-80,85},{-40,45}}, fillColor={255,200,0}, fillPattern=FillPattern.Solid),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The cells follow the NOCT temperature with a lag, so a gap in the clouds finds them cool.
The whole array sees one irradiance, which overstates the ramps of a plant that is larger than a cloud's edge.</p>
</html>"));
end PartialArray;
