within HESS.Data;
record CGR18650AF "Panasonic CGR18650AF: lithium-ion, 2.05 Ah"
  extends HESS.Data.ShepherdCell(
    Q=7380, QMax=7992, vNominal=3.31, vFull=3.9, vExponential=3.58, QExponential=360, QNominal=6660,
    iCurve=0.41, R=0.016, tauFilter=10, vMin=2.5, vMax=4.2,
    iDischargeMax=4.1, iChargeMax=2.05, RThermal=20, CThermal=45);
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>Rated and maximum charge, nominal and full voltage: the pack of <a href=\"modelica://HESS.UsersGuide.References\">Mutarraf 2019</a>, Table 4, divided among its 87 by 82 cells.
The paper gives no more. The other curve points, the resistance, the limits (2C out, 1C in) and the thermal values are assumed.</p>
</html>"));
end CGR18650AF;
