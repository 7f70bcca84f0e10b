<?xml version="1.0" encoding="UTF-8"?>
<MCConfiguration>
    <motor_type>2</motor_type>
    <l_current_max>45</l_current_max>
    <l_current_min>-30</l_current_min>
    <l_current_max_scale>0.8</l_current_max_scale>
    <l_in_current_max>99</l_in_current_max>
    <l_max_erpm>60000</l_max_erpm>
    <l_min_erpm>-20000</l_min_erpm>
    <l_max_vin>57</l_max_vin>
    <l_max_duty>0.95</l_max_duty>
    <foc_f_zv>30000</foc_f_zv>
    <foc_sample_v0_v7>0</foc_sample_v0_v7>
    <foc_hfi_gain>0.3</foc_hfi_gain>
    <foc_motor_r>0.024</foc_motor_r>
    <foc_motor_l>1.8e-05</foc_motor_l>
    <foc_motor_ld_lq_diff>3.6e-06</foc_motor_ld_lq_diff>
    <foc_motor_flux_linkage>0.0031</foc_motor_flux_linkage>
    <foc_current_kp>0.018</foc_current_kp>
    <foc_current_ki>24</foc_current_ki>
    <foc_current_filter_const>0.1</foc_current_filter_const>
    <foc_cc_decoupling>0</foc_cc_decoupling>
    <foc_temp_comp>0</foc_temp_comp>
    <si_motor_poles>10</si_motor_poles>
    <motor_poles>14</motor_poles>
    <motor_description>&lt;p&gt;A made-up motor.&lt;/p&gt;</motor_description>
</MCConfiguration>
