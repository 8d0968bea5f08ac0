# DPF tells a plugin neither that a render is offline nor, in 6/8 or 7/8, where the bar starts.
# These edits, made to the build's own copies of two of its files, pass both on.

/^ *v3_result process(v3_process_data\* const data)$/{
n
a\
voxscoreSetOffline(fPlugin.getInstancePointer(), data->process_mode == V3_OFFLINE);\
if (data->ctx && (data->ctx->state & V3_PROCESS_CTX_BAR_POSITION_VALID))\
    voxscoreSetBarPosition(fPlugin.getInstancePointer(),\
                           data->ctx->project_time_quarters - data->ctx->bar_position_quarters);
}

/^ *bool process(const clap_process_t\* const process)$/{
i\
void setOffline(bool offline) { voxscoreSetOffline(fPlugin.getInstancePointer(), offline); }
n
a\
if (process->transport && (process->transport->flags & CLAP_TRANSPORT_HAS_BEATS_TIMELINE))\
    voxscoreSetBarPosition(fPlugin.getInstancePointer(),\
        double(process->transport->song_pos_beats - process->transport->bar_start) / CLAP_BEATTIME_FACTOR);
}

/^static CLAP_ABI const void\* clap_plugin_get_extension(/{
n
a\
static const struct { bool (CLAP_ABI *hard)(const clap_plugin_t*); bool (CLAP_ABI *set)(const clap_plugin_t*, int32_t); }\
render = {[](const clap_plugin_t*) { return false; }, [](const clap_plugin_t* plugin, int32_t mode) {\
    static_cast<PluginCLAP*>(plugin->plugin_data)->setOffline(mode == 1); return true; }};\
if (std::strcmp(id, "clap.render") == 0) return &render;
}
