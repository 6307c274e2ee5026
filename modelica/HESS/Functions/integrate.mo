within HESS.Functions;
function integrate "Area under a linearly interpolated table"
  extends HESS.Icons.Function;
  input Real x "Abscissa";
  input Real xs[:] "Rising table points";
  input Real ys[size(xs, 1)] "Values at the points";
  output Real area "Integral from xs[1] to x";
protected
  Real width "Part of a segment that lies left of x";
algorithm
  area := 0;
  for k in 1:size(xs, 1) - 1 loop
    width := min(max(x, xs[k]), xs[k + 1]) - xs[k];
    area := area + width*(ys[k] + (ys[k + 1] - ys[k])/(xs[k + 1] - xs[k])/2*width);
  end for;
  annotation (Documentation(info="<html>
<p>Exact for x within the table.</p>
</html>"));
end integrate;
