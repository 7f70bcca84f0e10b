// The motor configuration that VESC Tool saves, as XML or as a C header.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <pugixml.hpp>

#include "input/drives/readers/configuration.hpp"
#include "input/text/json_entries.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {
namespace {

/// The file names no version, but each generation brought a key of its own.
struct VescGeneration {
  std::string_view key;
  std::string_view versions;
  int number;       ///< the first version, times 100
  double R_factor;  ///< physical over stored
  double L_factor;
  double decoupling_factor;  ///< the L of the cross terms over the stored one
};

constexpr std::array<VescGeneration, 8> vesc_generations{{
    {"foc_mag_vd_max", "7.x", 700, 1, 1 / 0.9, 1},
    {"foc_overmod_factor", "6.06", 606, 1, 1 / 0.9, 1},
    {"foc_control_sample_mode", "6.05", 605, 1, 1 / 0.9, 1},
    {"foc_hfi_gain", "6.00 to 6.02", 600, 1, 1 / 0.9, 1},
    {"foc_f_zv", "5.03", 503, 1, 1 / 0.8, 1},
    {"l_duty_start", "5.00 to 5.02", 500, 1.5, 3, 1.5},
    {"foc_hfi_samples", "4.x", 400, 1.5, 2, 1},
    {"foc_f_sw", "3.x or older", 300, 1.5, 2, 1},
}};

/// What a motor that was never detected has: the firmware's values, and the tool's.
struct VescDefaults {
  double R;
  double L;
  double flux_linkage;
};
constexpr std::array<VescDefaults, 2> vesc_defaults{
    {{0.015, 7e-6, 0.00245}, {0.0118, 1.227e-5, 0.004014}}};

constexpr double vesc_default_erpm = 100000;

struct DepthGauge : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& /*node*/) override { return depth() <= max_nesting; }
};

/// pugixml reads no document type, so it expands no entity but XML's own five.
Configuration parse_vesc(const std::string& text, const std::string& origin) {
  Configuration xml{.origin = origin};
  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    const std::string before = text.substr(0, static_cast<std::size_t>(parsed.offset));
    xml.refuse("line {}: broken XML: {}; save the file again with VESC Tool",
               1 + std::ranges::count(before, '\n'), lowered(parsed.description()));
  }
  if (DepthGauge gauge; !document.traverse(gauge))
    xml.refuse("nested more than {} levels deep; a VESC's file has 2", max_nesting);
  const pugi::xml_node root = document.document_element();
  if (std::string_view(root.name()) != "MCConfiguration") {
    xml.refuse("this XML is {} and holds no motor; in VESC Tool, save the motor configuration",
               quoted_excerpt(root.name()));
  }
  if (!root.next_sibling().empty())
    xml.refuse("more follows </MCConfiguration>; keep one motor to a file");
  for (const pugi::xml_node& node : root.children()) {
    // A comment splits a value in two.
    std::string value;
    for (const pugi::xml_node& part : node.children()) value += part.value();
    xml.values[node.name()] = value;
  }
  return xml;
}

/// The names of the firmware's enumerations, in the order of their values.
constexpr std::array<std::string_view, 6> vesc_enumerations{
    "false true",
    "MOTOR_TYPE_BLDC MOTOR_TYPE_DC MOTOR_TYPE_FOC MOTOR_TYPE_GPD",
    "FOC_SENSOR_MODE_SENSORLESS FOC_SENSOR_MODE_ENCODER FOC_SENSOR_MODE_HALL FOC_SENSOR_MODE_HFI",
    "FOC_CC_DECOUPLING_DISABLED FOC_CC_DECOUPLING_CROSS FOC_CC_DECOUPLING_BEMF "
    "FOC_CC_DECOUPLING_CROSS_BEMF",
    "FOC_CONTROL_SAMPLE_MODE_V0 FOC_CONTROL_SAMPLE_MODE_V0_V7 "
    "FOC_CONTROL_SAMPLE_MODE_V0_V7_INTERPOL",
    "BATTERY_TYPE_LIION_3_0__4_2 BATTERY_TYPE_LIIRON_2_6__3_6 BATTERY_TYPE_LEAD_ACID"};

/// The macros whose names are not the XML's key in capitals.
constexpr std::array<std::pair<std::string_view, std::string_view>, 5> vesc_macro_keys{
    {{"default_motor_type", "motor_type"},
     {"l_rpm_max", "l_max_erpm"},
     {"l_rpm_min", "l_min_erpm"},
     {"l_max_voltage", "l_max_vin"},
     {"l_min_voltage", "l_min_vin"}}};

constexpr std::string_view vesc_macro_start = "MCCONF_";

/// A value that is no number stays text, and is refused only if it is needed.
std::string vesc_macro_value(const CMacros& macros, const std::string& name) {
  std::string text = macros.text(name);
  for (const std::string_view enumeration : vesc_enumerations) {
    const std::vector<std::string_view> names = words_of(enumeration);
    const auto found = std::ranges::find(names, text);
    if (found != names.end()) return std::to_string(found - names.begin());
  }
  try {
    return fmt::format("{}", macros.number(name).value_or(0));
  } catch (const InputError&) {
    return text;
  }
}

/// Null if nothing marks one.
const VescGeneration* vesc_generation(const Configuration& xml) {
  for (const VescGeneration& generation : vesc_generations) {
    if (xml.has(generation.key)) return &generation;
  }
  return nullptr;
}

class VescReader {
 public:
  /// A header may be `partial`, and leave keys to the board's defaults.
  VescReader(const Configuration& xml, const VescGeneration& generation, bool partial)
      : xml_(xml),
        generation_(generation),
        partial_(partial),
        out_(xml, fmt::format("VESC {}", generation_.versions)) {}

  DriveFile run() {
    if (const double type =
            partial_ ? xml_.number("motor_type").value_or(2) : xml_.required("motor_type");
        type != 2) {
      xml_.refuse(
          "motor_type: {:g} is not FOC (2), so this drive has no current loop in d and q, and its "
          "foc_* values are unused; run VESC Tool's FOC wizard first",
          type);
    }
    read_winding();
    read_magnet();
    read_timing();
    read_supply();
    read_limits();
    read_battery();
    read_sensor();
    read_gains();
    return std::move(out_.file);
  }

 private:
  [[nodiscard]] bool since(int version) const { return generation_.number >= version; }

  /// Before 5.03 the difference had another scale.
  [[nodiscard]] Dq stored_inductance() const {
    const double L = xml_.required("foc_motor_l");
    const double half = since(503) ? xml_.number("foc_motor_ld_lq_diff").value_or(0) / 2 : 0;
    return {L - half, L + half};
  }

  [[nodiscard]] std::string scaled_text(std::string_view keys, double factor) const {
    return fmt::format("{} times {:.3g}, as {} stores a detected value", keys, factor,
                       out_.file.format);
  }

  void read_winding() {
    const double R = xml_.required("foc_motor_r");
    const double L = xml_.required("foc_motor_l");
    const auto untouched = [&](const VescDefaults& d) {
      return is_about(R, d.R) && is_about(L, d.L);
    };
    if (R == 0 || L == 0 || std::ranges::any_of(vesc_defaults, untouched)) {
      xml_.refuse(
          "the drive is not calibrated: foc_motor_r = {:g} and foc_motor_l = {:g} were never "
          "measured; run VESC Tool's motor detection, and save the file again",
          R, L);
    }
    const auto suspicion = [](std::string_view key, double value, double VescDefaults::*which) {
      const auto same = [&](const VescDefaults& d) { return is_about(value, d.*which); };
      return std::ranges::none_of(vesc_defaults, same)
                 ? ""
                 : fmt::format("{} = {:g} is a default, and may never have been measured.", key,
                               value);
    };
    const double factor = generation_.R_factor;
    out_.add("R", R * factor, factor == 1 ? "foc_motor_r" : scaled_text("foc_motor_r", factor),
             factor == 1 ? Trust::stated : Trust::derived)
        .warning = suspicion("foc_motor_r", R, &VescDefaults::R);
    const Dq stored = stored_inductance();
    const std::string from = scaled_text(
        stored.d == stored.q ? "foc_motor_l" : "foc_motor_l ∓ foc_motor_ld_lq_diff / 2,",
        generation_.L_factor);
    out_.add_inductances("", stored.d * generation_.L_factor, stored.q * generation_.L_factor,
                         {.from = from + (since(503) ? "" : "; good to about 30 %"),
                          .trust = Trust::derived,
                          .unconfirmed = !since(503),
                          .warning = suspicion("foc_motor_l", L, &VescDefaults::L)});
  }

  void read_magnet() {
    const double flux = xml_.number("foc_motor_flux_linkage").value_or(0);
    const auto same = [&](const VescDefaults& d) { return is_about(flux, d.flux_linkage); };
    if (flux == 0 || std::ranges::any_of(vesc_defaults, same)) {
      out_.lacks("flux_linkage",
                 fmt::format("foc_motor_flux_linkage = {:g} was never measured", flux));
    } else {
      flux_linkage_ = flux;
      out_.add("flux_linkage", flux, "foc_motor_flux_linkage");
    }
    // The key motor_poles only describes the motor, and is rarely filled in.
    const std::optional<double> poles = xml_.number("si_motor_poles");
    if (!poles) {
      out_.lacks("n_p", "there is no si_motor_poles");
    } else if (*poles == 14) {
      out_.add("poles", *poles, "si_motor_poles, at its default", Trust::fallback).warning =
          "si_motor_poles is the default 14, so speeds in rpm may be wrong (--set poles=...).";
    } else {
      out_.add("poles", *poles, "si_motor_poles");
    }
  }

  void read_timing() {
    const std::string key = since(503) ? "foc_f_zv" : "foc_f_sw";
    if (partial_ && !xml_.has(key)) {
      return out_.lacks(
          "drive.sampling_frequency",
          "the header leaves MCCONF_FOC_F_ZV to the board, and the loop runs at half of that",
          "15 kHz");
    }
    const double zero_vectors = xml_.required(key);
    const double mode = xml_.number("foc_control_sample_mode")
                            .value_or(xml_.number("foc_sample_v0_v7").value_or(0));
    sampling_frequency_ = mode == 1 ? zero_vectors : zero_vectors / 2;
    if (mode == 1) {
      out_.add("drive.sampling_frequency", sampling_frequency_,
               key + ", sampling in V0 and V7; a board without phase shunts runs at half of it",
               Trust::fallback)
          .unconfirmed = true;
    } else {
      out_.add("drive.sampling_frequency", sampling_frequency_, key + " / 2");
    }
    if (mode == 2) {
      out_.add("gains.angle_advance", 0.25,
               "foc_control_sample_mode = 2 turns half of each period by half a period",
               Trust::derived);
    }
    out_.add("drive.pwm_frequency", zero_vectors / 2, key + " / 2, for a centre-aligned timer",
             Trust::derived);
  }

  void read_supply() {
    if (const std::optional<double> duty = xml_.number("l_max_duty")) {
      const std::optional<double> beyond = xml_.number("foc_overmod_factor");
      out_.add("drive.max_modulation", std::min(*duty * beyond.value_or(1), 1.0),
               beyond ? "l_max_duty times foc_overmod_factor, up to 1" : "l_max_duty");
    }
    out_.lacks("drive.dead_time", "it is the board's, often 360 ns; foc_dt_us is something else",
               "360 ns");
    out_.lacks("drive.dc_voltage", "l_max_vin is only a trip level");
  }

  void read_limits() {
    const auto scaled = [&](const std::string& key) {
      return std::abs(xml_.number(key).value_or(0)) * xml_.number(key + "_scale").value_or(1);
    };
    if (const double i_max = std::max(scaled("l_current_max"), scaled("l_current_min"));
        i_max > 0) {
      out_.add("envelope.i_max", i_max, "the larger of l_current_max and l_current_min, scaled");
    } else {
      out_.lacks("envelope.i_max", "l_current_max is missing or 0");
    }
    const double forward = xml_.number("l_max_erpm").value_or(0);
    const double reverse = -xml_.number("l_min_erpm").value_or(0);
    // A vehicle's owner often sets the forward limit alone.
    const bool by_reverse = reverse > forward && reverse != vesc_default_erpm;
    const double erpm = by_reverse ? reverse : forward;
    out_.add_speed_limit({.value = fmt::format("{:.7g} erpm", erpm),
                          .omega = erpm * rpm,
                          .from = by_reverse ? "l_min_erpm" : "l_max_erpm",
                          .is_default = erpm == vesc_default_erpm,
                          .flux_linkage = xml_.on("foc_fw_current_max") ? 0 : flux_linkage_,
                          .trip_key = "l_max_vin",
                          .sampling_frequency = sampling_frequency_});
    out_.add_detail("envelope.i_d_max", xml_.detail("foc_fw_current_max"), "foc_fw_current_max");
  }

  /// The count of cells is only for the display, so it is believed as far as the limits bear it
  /// out.
  void read_battery() {
    // Full cells of lithium-ion, lithium iron phosphate and lead-acid, V.
    constexpr std::array<double, 3> cell_voltages{4.2, 3.6, 2.4};
    const auto type = static_cast<std::size_t>(xml_.detail("si_battery_type"));
    if (type >= cell_voltages.size()) return;
    const double cells = xml_.detail("si_battery_cells");
    const double full = cells * cell_voltages.at(type);
    const double cutoff = xml_.detail("l_battery_cut_start");
    const bool untouched = cells == 3 && cutoff == 10;
    if (untouched || full <= std::max(cutoff, xml_.detail("l_min_vin"))) return;
    out_.add_detail("gains.battery_voltage", full,
                    fmt::format("si_battery_cells, at {:g} V each", cell_voltages.at(type)),
                    Trust::derived);
  }

  void read_sensor() {
    const std::string key = "foc_sensor_mode";
    if (!xml_.has(key)) return;
    // From 3 on, the angle comes from an injected signal.
    const double mode = xml_.detail(key);
    out_.add_sensor(mode == 1   ? AngleSensor::encoder
                    : mode == 2 ? AngleSensor::hall
                                : AngleSensor::none,
                    key);
  }

  void read_gains() {
    out_.add("gains.firmware", since(600) ? "vesc" : "vesc-5",
             fmt::format("the key {} marks {}", generation_.key, out_.file.format));
    out_.copy("gains.kp", "foc_current_kp");
    out_.copy("gains.ki", "foc_current_ki");
    if (xml_.on("foc_temp_comp")) out_.add("gains.temperature_compensation", 1, "foc_temp_comp");
    const std::string fade = "foc_d_gain_scale_max_mod";
    const bool fades = !since(700) && xml_.number("foc_d_gain_scale_start").value_or(0) < 1;
    if (fades && xml_.number(fade).value_or(1) < 1) out_.copy("gains.d_fade", fade);

    const double mode = xml_.number("foc_cc_decoupling").value_or(0);
    if (mode != 1 && mode != 3) return;
    out_.add("gains.decoupling", "measured", "foc_cc_decoupling");
    const Dq L = stored_inductance();
    const double factor = generation_.decoupling_factor;
    out_.add_inductances("gains.model_", L.d * factor, L.q * factor,
                         {.from = "the stored inductance, as the cross terms use it"});
    const double share = xml_.number("foc_current_filter_const").value_or(1);
    if (since(503) && !since(700) && share > 0 && share < 1 && sampling_frequency_ > 0) {
      out_.add("gains.decoupling_filter",
               fmt::format("{:.7g} s", (1 - share) / share / sampling_frequency_),
               "foc_current_filter_const");
    }
  }

  const Configuration& xml_;
  const VescGeneration& generation_;
  bool partial_;
  Readings out_;
  double flux_linkage_ = 0;
  double sampling_frequency_ = 0;
};

void note_assumed_version(DriveFile& file) {
  for (Reading& reading : file.readings) {
    if (reading.key == "gains.firmware") reading.from = "nothing in the header marks a version";
    if (reading.key != "R") continue;
    reading.warning =
        "The header does not tell the firmware's version, and was read as 6.00 or later. Before "
        "5.03, the true R is 1.5 times the stored one, and L 2 to 3 times; state those with --set.";
  }
}

}  // namespace

DriveFile read_vesc(const std::string& text, const std::string& origin) {
  const Configuration xml = parse_vesc(text, origin);
  const VescGeneration* generation = vesc_generation(xml);
  if (generation == nullptr)
    xml.refuse("foc_f_zv: missing, so this is only part of a configuration; save the whole one");
  return VescReader(xml, *generation, false).run();
}

bool is_vesc_header(std::string_view text) { return contains(text, vesc_macro_start); }

DriveFile read_vesc_header(std::string_view text, const std::string& origin) {
  CMacros macros;
  macros.read(text, origin);
  Configuration header{.origin = origin};
  for (const std::string& name : macros.names()) {
    if (!name.starts_with(vesc_macro_start)) continue;
    std::string key = lowered(name.substr(vesc_macro_start.size()));
    for (const auto& [macro, xml_key] : vesc_macro_keys) {
      if (key == macro) key = xml_key;
    }
    header.values[key] = vesc_macro_value(macros, name);
  }
  for (const char* key : {"foc_motor_r", "foc_motor_l", "foc_current_kp", "foc_current_ki"}) {
    if (header.has(key)) continue;
    header.refuse(
        "{}{}: missing, so this header of a VESC holds no whole current loop; save the motor "
        "configuration with VESC Tool",
        vesc_macro_start, uppered(key));
  }
  // The keys that mark the old generations are in the later ones too, so only foc_f_sw proves one.
  const VescGeneration* generation = vesc_generation(header);
  const bool is_known =
      generation != nullptr && (generation->number >= 503 || header.has("foc_f_sw"));
  const auto* const assumed = std::ranges::find(vesc_generations, 600, &VescGeneration::number);
  DriveFile file = VescReader(header, is_known ? *generation : *assumed, true).run();
  if (!is_known) note_assumed_version(file);
  std::ranges::copy(macros.doubts(), std::back_inserter(file.warnings));
  return file;
}

}  // namespace pmsm_synth
