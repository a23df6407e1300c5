{{ levels_of(ref('core_sets')) }}
