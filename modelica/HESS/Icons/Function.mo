within HESS.Icons;
partial function Function "Icon of a function"
  annotation (Icon(graphics={
    Ellipse(extent={{-100,100},{100,-100}}, lineColor={108,88,49}, fillColor={255,215,136}, fillPattern=FillPattern.Solid),
    Text(extent={{-70,70},{70,-70}}, textString="f")}));
end Function;
