within HESS.Data;
record US26650 "Sony US26650: lithium iron phosphate, 3 Ah"
  extends HESS.Data.TableCell(
    Q=10800, vNominal=3.2, vMin=2, vMax=3.65, iDischargeMax=9, iChargeMax=3, iContinuous=9,
    TDischargeMin=253.15, TDischargeMax=333.15, TChargeMin=273.15, TChargeMax=333.15,
    RThermal=12, CThermal=70, activatedShare=0.47, TActivation=3800,
    soc={0, 0.005, 0.015, 0.03, 0.05, 0.07, 0.09, 0.15, 0.2, 0.3, 0.4,
      0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.97, 0.99, 0.996, 1},
    vDischarge={1.99, 2.624, 2.811, 2.939, 3.04, 3.109, 3.16, 3.201, 3.221, 3.257, 3.28,
      3.289, 3.293, 3.299, 3.315, 3.329, 3.332, 3.336, 3.359, 3.428, 3.59},
    vCharge={2.01, 2.644, 2.831, 2.959, 3.06, 3.129, 3.18, 3.221, 3.241, 3.277, 3.3,
      3.309, 3.313, 3.319, 3.335, 3.349, 3.352, 3.356, 3.379, 3.448, 3.61},
    RDischarge={0.0617, 0.0617, 0.0617, 0.0617, 0.0617, 0.0617, 0.0617, 0.056, 0.0504, 0.0488, 0.0518,
      0.0478, 0.0443, 0.0418, 0.0466, 0.0446, 0.0425, 0.0425, 0.0425, 0.0425, 0.0425},
    RCharge={0.0376, 0.0376, 0.0376, 0.0376, 0.0376, 0.0376, 0.0376, 0.0395, 0.0414, 0.0414, 0.0418,
      0.0448, 0.0477, 0.0498, 0.0468, 0.0501, 0.0534, 0.0534, 0.0534, 0.0534, 0.0534});
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>Fitted to the open-circuit voltage and the resistances from 10 to 60 &deg;C of <a href=\"modelica://HESS.UsersGuide.References\">SimSES</a>, which also gives the range of 0 to 60 &deg;C.
Below 10 &deg;C the resistance is extrapolated. The current limits (3C out, 1C in) are those of <a href=\"modelica://HESS.UsersGuide.References\">Pelosi 2024</a>, whose own tables are not published.
The gap of 20 mV between the branches, the voltage limits, discharge down to &minus;20 &deg;C and the thermal values are assumed.</p>
</html>"));
end US26650;
