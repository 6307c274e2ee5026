package Bench "Test benches"
end Bench;
