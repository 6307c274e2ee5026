within HESS.Data;
record PC2500 "Maxwell PC2500: 2500 F, 2.5 V"
  extends HESS.Data.SternCell(
    C=2500, R=1e-3, layers=1, radius=1e-9, permittivity=6.0208e-10, TElectrolyte=298.15,
    vNominal=2.5, vMin=0, vMax=2.7, iDischargeMax=625, iChargeMax=625, iContinuous=115, tauContinuous=2400,
    TDischargeMin=233.15, TDischargeMax=338.15, TChargeMin=233.15, TChargeMax=338.15,
    RThermal=3, CThermal=800, activatedShare=0.1, TActivation=2300);
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>Capacitance, resistance and rated voltage: <a href=\"modelica://HESS.UsersGuide.References\">Mutarraf 2019</a>, Table 4. The layer values are the usual presets of the Stern model.
The surge voltage, the current limit, the temperature range, the thermal values and the rise of the resistance in the cold are assumed.
The continuous current is the one that warms the cell by 40 K.</p>
</html>"));
end PC2500;
