{# Degrees of the sun's centre above the horizon, by the almanac's low-precision formulas (0.01 degree). #}
{% macro with_sun_elevation(relation) -%}
    with sun_days as (
        select
            *,
            (epoch(start_utc_at) - epoch(timestamp '2000-01-01 12:00:00')) / 86400 as days,
            radians(357.528 + 0.9856003 * days) as anomaly,
            radians(280.460 + 0.9856474 * days + 1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly)) as ecliptic,
            radians(23.439 - 0.0000004 * days) as obliquity
        from {{ relation }}
    ),

    sun_angles as (
        select
            *,
            asin(sin(obliquity) * sin(ecliptic)) as declination,
            radians(280.46061837 + 360.98564736629 * days + longitude)
            - atan2(cos(obliquity) * sin(ecliptic), cos(ecliptic)) as hour_angle
        from sun_days
    )

    select
        *,
        degrees(asin(0.999999999 * (
            sin(radians(latitude)) * sin(declination)
            + cos(radians(latitude)) * cos(declination) * cos(hour_angle)
        ))) as sun_elevation
    from sun_angles
{%- endmacro %}
