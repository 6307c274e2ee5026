within HESS.Icons;
partial package Package "Icon of a package"
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, radius=25, lineColor={128,128,128},
      fillColor={244,247,250}, fillPattern=FillPattern.Solid)}));
end Package;
