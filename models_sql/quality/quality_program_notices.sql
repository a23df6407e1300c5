{{ from_each_program('notices', 'survey_id, check_name, severity, message, summary') }}
