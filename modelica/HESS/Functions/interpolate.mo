within HESS.Functions;
function interpolate "Linear interpolation in a table"
  extends HESS.Icons.Function;
  input Real x "Abscissa";
  input Real xs[:] "Rising table points";
  input Real ys[size(xs, 1)] "Values at the points";
  output Real y "Value at x";
algorithm
  y := ys[1];
  for k in 1:size(xs, 1) - 1 loop
    y := y + (ys[k + 1] - ys[k])/(xs[k + 1] - xs[k])*(min(max(x, xs[k]), xs[k + 1]) - xs[k]);
  end for;
  annotation (Documentation(info="<html>
<p>Constant outside the table.</p>
</html>"));
end interpolate;
