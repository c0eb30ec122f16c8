"""Scripts that measure speed, memory and plan quality; see docs/benchmarks.md."""
