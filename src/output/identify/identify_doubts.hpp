#pragma once

#include "output/identify/identify_report.hpp"

namespace pmsm_synth {

/// What is wrong with a log, or to be borne in mind.
struct DoubtText {
  enum class Weight { failure, warning, unknown, remark };

  Weight weight = Weight::failure;
  std::string finding;  ///< of a failure, in a few words
  std::string cause;
  std::string cure;  ///< what to capture instead
};

DoubtText doubt_text(const IdentifyReport& report, const LoopDiagnosis& diagnosis);
DoubtText doubt_text(const IdentifyReport& report, const WindingDiagnosis& diagnosis);

}  // namespace pmsm_synth
