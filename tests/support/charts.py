"""Charts of a synth that does not exist, in MIDI Guide's columns."""

HEADER = (
    "manufacturer,device,section,parameter_name,parameter_description,"
    "cc_msb,cc_lsb,cc_min_value,cc_max_value,cc_default_value,"
    "nrpn_msb,nrpn_lsb,nrpn_min_value,nrpn_max_value,nrpn_default_value,orientation,notes,usage\n"
)
CHART = HEADER + (
    'Acme,Wasp,Amp EG,Attack,"Slow, or\nfast",16,,0,127,5,,,,,,0-based,,\n'
    "Acme,Wasp,Filter EG,Attack,,20,,0,127,,1,9,0,127,,0-based,,\n"
    "Acme,Wasp,Filter,Cutoff (VCF),,29,61,0,255,128,,,,,,0-based,,\n"
    "Acme,Wasp,Filter,Resonance,,44,,0,127,,,,,,,0-based,,\n"
    "Acme,Wasp,Filter,Drive,,,,,,,1,2,0,1023,300,0-based,,\n"
    "Acme,Wasp,Oscillator,Wave,,,,,,,0,14,1,4,,0-based,,\n"
)
TRIGGERS = (
    "manufacturer,device,section,sound_name,sound_description,midi_channel,"
    "note_number_min_value,note_number_max_value,note_number_default_value,comments\n"
    "Acme,Wasp,Kit A,BD,,basic,24,24,24,\n"
    "Acme,Wasp,Kit A,Tin can,,basic,25,27,26,\n"
    "Acme,Wasp,Kit B,BD,,basic,48,59,,\n"
)
