within Bench;
model Array "A single-diode array that charges a capacitor, and so runs along its curve"
  parameter Real irradiance = 1000 "On the modules";
  parameter Real TCell = 298.15 "Cell temperature";
  HESS.Sources.SingleDiodeArray array(TNominal=293.15) "Under test";
  HESS.Electrical.Link capacitor(C=1, vStart=0) "Its load";
equation
  array.irradiance = irradiance;
  array.TAir = TCell;
  connect(array.p, capacitor.p);
end Array;
