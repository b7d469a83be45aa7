-- SPDX-License-Identifier: GPL-2.0-or-later
-- An E-CSCF in Lua; kamailio.cfg beside it loads it. Results are numbers, and
-- in Lua a negative number is true: compare with 0.
-- luacheck: read globals KSR
-- luacheck: globals ksr_request_route on_reply on_failure select_psap
-- luacheck: globals relay_in_dialog
-- luacheck: globals on_emergency_event, ignore 131 (Kamailio calls them)

local emergency = KSR.emergency_ims
local WAITING = -9 -- for a name; on_failure() goes on with the call
local OVER = -4 -- cancelled, or a test call that has had its answer

-- A request that cannot even be sent fails over at once.
local function relay_with_failover()
  KSR.tm.t_on_reply("on_reply")
  KSR.tm.t_on_failure("on_failure")
  repeat
    if KSR.tm.t_relay() > 0 then return end
  until emergency.ecscf_next_psap() < 0
end

function relay_in_dialog()
  if emergency.emergency_resolve("relay_in_dialog") ~= WAITING then
    KSR.tm.t_relay()
  end
end

local function in_dialog()
  if KSR.rr.loose_route() > 0 and emergency.emergency_check_dialog() > 0 then
    emergency.ecscf_charging()
    emergency.ecscf_apply_delivery()
    emergency.ecscf_apply_privacy()
    emergency.ecscf_session_timer()
    KSR.tm.t_on_reply("on_reply")
    relay_in_dialog()
  elseif KSR.is_ACK() then
    KSR.tm.t_check_trans()
  else
    KSR.sl.sl_send_reply(403, "Forbidden")
  end
end

local function initial()
  KSR.rr.loose_route()
  emergency.ecscf_charging()
  KSR.rr.record_route()
  emergency.emergency_guard_dialog()
  emergency.ecscf_callback_number()
  emergency.ecscf_mark_cpc()
  emergency.ecscf_apply_privacy()
  emergency.ecscf_session_timer()
  KSR.tm.t_on_failure("on_failure")
  local detour = emergency.ecscf_route_eatf()
  if detour < 0 and detour ~= WAITING then
    detour = emergency.ecscf_route_lrf()
  end
  if detour > 0 then
    relay_with_failover()
  elseif detour ~= WAITING and emergency.ecscf_lookup("select_psap") < 0 then
    select_psap()
  end
end

function ksr_request_route()
  if KSR.is_CANCEL() then
    if KSR.tm.t_check_trans() > 0 then KSR.tm.t_relay() end
  elseif KSR.siputils.has_totag() > 0 then
    in_dialog()
  elseif KSR.tmx.t_precheck_trans() > 0 then
    KSR.tm.t_check_trans()
  elseif emergency.is_emergency_ruri() < 0
      and emergency.is_emergency_test() < 0 then
    KSR.sl.sl_send_reply(403, "Forbidden")
  elseif emergency.ecscf_method_allowed() < 0 then
    KSR.sl.sl_send_reply(405, "Method Not Allowed")
  elseif KSR.tm.t_check_trans() ~= 0 then -- 0: a retransmission
    initial()
  end
end

function select_psap()
  KSR.tm.t_on_failure("on_failure")
  local result = emergency.ecscf_select_psap()
  if result ~= WAITING and result ~= OVER then relay_with_failover() end
end

function on_reply()
  emergency.rewrite_emergency_pai()
  emergency.ecscf_charging()
  emergency.ecscf_apply_delivery()
  emergency.ecscf_apply_privacy()
  emergency.ecscf_session_timer()
end

function on_failure()
  KSR.tm.t_on_failure("on_failure")
  if emergency.ecscf_lookup("select_psap") > 0 then return end
  if emergency.ecscf_next_psap() > 0 then relay_with_failover() end
end

function on_emergency_event(event)
  KSR.notice(event .. " " .. KSR.pv.gete("$emergency(psap)") .. "\n")
end
