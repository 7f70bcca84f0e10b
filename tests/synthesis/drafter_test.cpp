#include "synthesis/drafter.hpp"

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(Drafter, RemembersNothingThatAnotherInputWouldChange) {
  const Settings base{"drive.current_filter=20kHz", "drive.sampling_frequency=30kHz",
                      "tolerance.L=0.1"};
  Drafter shared;
  const double first = shared.draft(spec_of("m2", base), Drafter::Bounds::exact).gains.K;
  for (const char* change : {"L=200uH", "target.controller=predictive", "drive.delay_samples=2",
                             "drive.update_delay=50%", "tolerance.R=0.4"}) {
    const Specification spec = spec_of("m2", joined(base, {change}));
    const double K = shared.draft(spec, Drafter::Bounds::exact).gains.K;
    EXPECT_EQ(K, synthesize(spec).gains.K) << change;
    EXPECT_NE(K, first) << change;
  }
  // What does not enter the loop costs no new search.
  const long long work = shared.work();
  shared.draft(spec_of("m2", joined(base, {"drive.dc_voltage=40", "drive.dead_time=1e-7"})),
               Drafter::Bounds::exact);
  EXPECT_EQ(shared.work(), work);
}

}  // namespace
}  // namespace pmsm_synth::test
