within HESS.Data;
record CGR18650AF "Panasonic CGR18650AF: lithium-ion, 2.05 Ah"
  extends HESS.Data.ShepherdCell(
    Q=7380, QMax=7992, vNominal=3.31, vFull=3.9, vExponential=3.58, QExponential=360, QNominal=6660,
    iCurve=0.41, R=0.016, tauFilter=10, vMin=2.5, vMax=4.2,
    iDischargeMax=4.1, iChargeMax=2.05, iContinuous=4.1,
    TDischargeMin=253.15, TDischargeMax=333.15, TChargeMin=273.15, TChargeMax=318.15,
    RThermal=20, CThermal=45, activatedShare=0.47, TActivation=3800);
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>Rated and maximum charge, nominal and full voltage: the pack of <a href=\"modelica://HESS.UsersGuide.References\">Mutarraf 2019</a>, Table 4, divided among its 87 by 82 cells.
The paper gives no more. The other curve points, the resistance, the limits (2C out, 1C in), the temperature ranges and the thermal values are assumed.
The resistance follows the temperature as that of the <a href=\"modelica://HESS.Data.US26650\">US26650</a> does.</p>
</html>"));
end CGR18650AF;
