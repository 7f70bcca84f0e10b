#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/identify/identification.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth {

/// What a log tells, put into words. Every output of `identify` is rendered from one of these.
struct IdentifyReport {
  std::string name;     ///< of the log
  std::string against;  ///< the name of the file that it is held against; empty if there is none
  Identification found;
  std::size_t dropped = 0;              ///< samples
  std::optional<double> pwm_frequency;  ///< Hz, if it is stated
  Sentences assumptions;
  Sentences warnings;
  // `with_findings` adds the rest, and more of those two.
  std::string finding;  ///< in a few words
  Sentences failures;   ///< why the log cannot decide, or how it disagrees
  Sentences cures;      ///< what to capture or to change
  Sentences unknowns;   ///< what it does not tell, and why

  [[nodiscard]] bool passed() const { return found.passed(); }
  /// "measured", "agrees", "differs" or "undecided".
  [[nodiscard]] std::string_view verdict() const;
  /// The rms of what the fit leaves over, in the log's unit of current.
  [[nodiscard]] std::optional<double> rms() const;
  [[nodiscard]] std::optional<Estimate> dead_time() const;  ///< s
  /// A current of the log with its unit: "58.1 mA", "48.0 counts".
  [[nodiscard]] std::string current_text(double value) const;
};

IdentifyReport with_findings(IdentifyReport report);

/// One measured value as a key of a motor file.
struct MeasuredKey {
  std::string key;
  std::string value;
};

/// None if the log cannot decide.
std::vector<MeasuredKey> measured_keys(const IdentifyReport& report);
/// Those as a file for --spec.
std::string measured_file(const IdentifyReport& report);

/// The one-screen result. `measured_path` is where that file goes, if it is written.
std::string identify_summary(const IdentifyReport& report, std::string_view measured_path,
                             bool verbose = false);
std::string identify_json(const IdentifyReport& report);
std::string identify_schema();
std::vector<Plot> identify_plots(const IdentifyReport& report);
/// The Markdown links the `plots` as files beside it that start with `stem`.
Reviews identify_reviews(const IdentifyReport& report, const std::vector<Plot>& plots,
                         std::string_view stem);

// Wording that the outputs share.
/// "59.6 µH ±1.2 %".
std::string estimate_text(const Estimate& estimate, std::string_view unit);
/// "0.96 ±0.02 periods".
std::string delay_text(const Estimate& delay);
/// Its name, and its value in the file and in the log.
std::array<std::string, 3> difference_texts(const Difference& difference);

}  // namespace pmsm_synth
