#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "input/drives/drive_file.hpp"
#include "pmsm_synth/input/motor_file.hpp"

// The configuration files of VESC, ODrive, moteus and ST's SDK. This folder is linked into the
// program alone, so that users of the library need no XML parser.
namespace pmsm_synth {

/// The motor on `axis`, or else on the first axis that is calibrated. Empty if by its content
/// `file` is no drive's configuration. Throws InputError for a broken or uncalibrated one, and for
/// a drive without a current loop.
std::optional<DriveFile> read_drive_file(const Source& file, std::optional<int> axis = {});

/// The headers that hold the configuration of an ST project. The first marks their folder.
inline constexpr std::array<std::string_view, 4> project_headers{
    "pmsm_motor_parameters.h", "drive_parameters.h", "power_stage_parameters.h",
    "parameters_conversion.h"};

/// Whether `file` can stand for the project that it lies in.
bool is_project_header(const Source& file);

/// As `read_drive_file`, for the headers of a project and its .ioc file. An earlier header wins.
DriveFile read_drive_project(const std::string& origin, const std::vector<Source>& files,
                             std::optional<int> axis = {});

/// The calibrated axes of a file that has several; otherwise, or if it is broken, empty.
std::vector<int> drive_axes(const Source& file);

/// Whether `file` is a drive's configuration, be it usable or not.
bool is_drive_file(const Source& file);

/// The same, or any C header. Neither can be a motor file or a table.
bool is_drive_file_or_header(const Source& file);

}  // namespace pmsm_synth
