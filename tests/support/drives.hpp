#pragma once

#include <string>
#include <utility>
#include <vector>

#include "input/drives/drive_input.hpp"
#include "output/audit/audit_report.hpp"
#include "support/motors.hpp"

namespace pmsm_synth::test {

using Edits = std::vector<std::pair<std::string, std::string>>;

/// A file of drives/, with each text replaced by its partner. The test fails if one is
/// not there.
std::string drive_fixture(const std::string& name, const Edits& edits = {});

/// The headers of drives/pump as one text, edited likewise.
std::string st_headers(const Edits& edits = {});

/// The text of a file of tests/data/cases.
std::string drive_case(const std::string& name);

/// The edits that make scooter.xml a file of the generation that `key` marks.
Edits vesc_marked_by(const std::string& key, const Edits& more = {});
/// Those that make gantry.json a file of ODrive 0.6, and knee.cfg one of a moteus with kp and ki.
Edits odrive_06_edits(const Edits& more = {});
Edits moteus_kp_edits(const Edits& more = {});

AnyFile any_file(const std::string& text, std::optional<int> axis = {});
DriveInput existing(const std::string& text, const Settings& settings = {});
AuditReport audited(const std::string& text, const Settings& settings = {});

/// The message with which the file is refused for an audit; empty if it is not.
std::string audit_refusal(const std::string& text, const Settings& settings = {});

/// One to a line.
std::string lines_of(const std::vector<std::string>& texts);

}  // namespace pmsm_synth::test
