#include <benchmark/benchmark.h>

#include "catalog.hpp"

namespace pmsm_synth {
namespace {

/// Bounds, gain and voltages.
void sizing(benchmark::State& state, const char* stem) {
  const Specification spec = catalog_motor(stem).spec;
  for ([[maybe_unused]] auto iteration : state) {
    const double f_s =
        timing_for(spec.drive, highest_finite(sampling_bounds(spec)), 1).sampling_frequency;
    const Gains gains = gains_for(spec, f_s, nominal_gain(spec, f_s));
    benchmark::DoNotOptimize(nominal_voltage(spec, f_s, gains.K));
    benchmark::DoNotOptimize(dc_link_for(exact_voltage(spec, f_s, gains.K).value, spec.drive, f_s));
  }
}

/// All that `synthesize` does between reading its file and writing its files.
void whole_job(benchmark::State& state, const char* stem, const Settings& settings) {
  const MotorFile file = catalog_motor(stem, settings);
  for ([[maybe_unused]] auto iteration : state) {
    const Report report = make_report(file, evaluate(file.spec));
    const std::vector<Plot> plots = plots_of(report);
    benchmark::DoNotOptimize(json_report(report) + markdown_report(report, plots, stem) +
                             html_report(report, plots) +
                             (report.passed() ? c_header(report, "m") : ""));
  }
}

/// The shipped controller in closed loop at top speed.
void simulator(benchmark::State& state, const char* stem) {
  const Design design = synthesize(catalog_motor(stem).spec);
  const Specification& spec = design.spec;
  Simulation simulation = TestBench(design, shipped_controller(fit_coefficients(design)))
                              .start(spec.motor, spec.envelope.speed_max, 0);
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(simulation.step({0, spec.envelope.i_max}));
  }
  state.SetItemsProcessed(state.iterations());
}

const Settings tolerances{"tolerance.R=[-0.1, 0.4]", "tolerance.L=0.2", "tolerance.k_t=0.05"};
const Settings salient_tolerances{"L_d=50 uH", "L_q=80 uH", tolerances[0], tolerances[1],
                                  tolerances[2]};

BENCHMARK_CAPTURE(sizing, surface, "m2")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(sizing, salient, "mj5208")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, surface, "m2", {})->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, salient, "mj5208", {})->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, predictive, "m2", {"target.controller=predictive"})
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, as_built, "m2-as-built", {})->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, weakened, "ipmsm-2kw-weakened", {})->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, given_hardware, "ilm70x18-48v", {})->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, tolerances_and_joint, "m2-joint", tolerances)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, salient_tolerances_and_joint, "m2-joint", salient_tolerances)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, with_ways_out, "m2", {"drive.dc_voltage=30"})
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_job, with_ways_out_and_tolerances, "ilm70x18-48v",
                  {"envelope.speed_max=1500 rpm"})
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(simulator, surface, "m2");
BENCHMARK_CAPTURE(simulator, salient, "mj5208");

}  // namespace
}  // namespace pmsm_synth
