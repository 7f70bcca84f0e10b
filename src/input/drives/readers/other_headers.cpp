// What to say of a C header that is not read.

#include <algorithm>
#include <array>

#include "input/drives/readers/configuration.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

struct ForeignHeader {
  std::string_view marks;  ///< parts of its macros' names, with spaces between them
  std::string_view what;
  std::string_view gains;  ///< the keys for its form of ki
};

constexpr std::array<ForeignHeader, 4> foreign_headers{{
    {"USER_MOTOR_Rs USER_MOTOR1_Rs USER_MOTOR_NUM_POLE_PAIRS",
     "a C header of TI's motor control software",
     "gains.series_ki, as TI's PI is in series form; its flux is in \"V/Hz\""},
    {"D_KP_GAIN Q_KP_GAIN", "a C header of NXP's motor control software",
     "gains.ki_per_sample; some of NXP's versions store half of it"},
    {"CURRCNTR_PTERM MCAF_ DKP_Q", "a C header of Microchip's motor control software",
     "gains.ki_per_sample"},
    {"", "a C header, but neither of an ST project nor from VESC Tool",
     "one of gains.ki, ki_per_sample, series_ki and integral_time"},
}};

}  // namespace

bool is_own_header(std::string_view text) { return contains(text.substr(0, 400), "pmsm-synth"); }

void refuse_header(std::string_view text, const std::string& origin) {
  const Configuration file{.origin = origin};
  if (is_own_header(text))
    file.refuse(
        "this is a header that pmsm-synth wrote; give the motor file that it was made from");
  const auto* const found = std::find_if(
      foreign_headers.begin(), foreign_headers.end() - 1, [&](const ForeignHeader& header) {
        return std::ranges::any_of(words_of(header.marks),
                                   [&](std::string_view mark) { return contains(text, mark); });
      });
  file.refuse(
      "this is {}, and is not read; put its values into a motor file (\"pmsm-synth init\" writes "
      "one). State the gains as gains.kp with {}. For gains per unit, add gains.full_scale_voltage "
      "and gains.full_scale_current, and write an integer with its divisor, as in \"4000/512\"",
      found->what, found->gains);
}

}  // namespace pmsm_synth
